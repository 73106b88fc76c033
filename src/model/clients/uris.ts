import { isLoopbackHost, LOOPBACK_HOSTS } from '../../platform/networks.ts';
import type { ClientType } from './schemas.ts';

// Those that a browser itself runs, reads or fetches, in place of handing the address to an app.
const BROWSERS_OWN = new RegExp(
  `^(${[
    '(java|vb|live)script|data|blob|file|filesystem|about|view-source|jar|mhtml|content|intent|resource|res',
    'ftps?|wss?|chrome(-\\w+)?|edge|devtools|(moz|ms-browser|safari-web)-extension',
  ].join('|')}):$`,
);

// Each returns what is wrong with the text, if anything is.

export function uriProblem(uri: string): string | undefined {
  if (!URL.canParse(uri) || /[\s\p{Cc}]/u.test(uri)) return 'must be an absolute URI';
  return uri.includes('#') ? 'must have no fragment' : undefined;
}

export function redirectProblem(type: ClientType, uri: string): string | undefined {
  const url = URL.parse(uri);
  if (!url || uriProblem(uri)) return uriProblem(uri);
  if (url.hostname.includes('*') || url.username || url.password) return 'must have no wildcard or credentials';
  if (url.protocol === 'https:') {
    const isNativesLoopback = type === 'native' && LOOPBACK_HOSTS.includes(url.hostname);
    return isNativesLoopback ? 'must be http for a native app’s loopback' : undefined;
  }
  if (url.protocol === 'http:') return isLoopbackHost(url.hostname) ? undefined : 'must be https, or http to loopback';
  if (type !== 'native') return 'must be https, or http to loopback; only a native client has a scheme of its own';
  return BROWSERS_OWN.test(url.protocol) ? 'must not have a scheme that a browser itself runs or reads' : undefined;
}

/** Browsers send an origin in one spelling, and it is matched exactly. */
export function originProblem(origin: string): string | undefined {
  const url = /^[a-z][a-z\d+.-]*:\/\/[a-z\d.:[\]_-]+$/.test(origin) && URL.parse(origin);
  if (!url || (url.origin !== 'null' && url.origin !== origin))
    return 'must be an origin in lower case with no path, such as https://app.example.com or capacitor://localhost';
  return url.protocol === 'http:' && !isLoopbackHost(url.hostname) ? 'must be https, or http to loopback' : undefined;
}
