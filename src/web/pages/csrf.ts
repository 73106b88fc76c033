import type { Context } from 'koa';
import { isCrossOrigin } from '../../http/credentials.ts';
import { setCookie } from '../../model/sites/cookies.ts';
import type { Site } from '../../model/sites/site.ts';
import { hashSecret, matchesHash, newSecret } from '../../platform/secrets.ts';
import type { Vault } from '../../platform/vault.ts';

const COOKIE = 'muster_csrf';

/** What a form must send back: a keyed hash of a random cookie, and a mark that tells this page from the next one. */
export function csrfToken(ctx: Context, site: Site, vault: Vault): string {
  return `${vault.mac(`csrf ${site.url}`, ensureSecret(ctx, site))}.${newSecret()}`;
}

/** Names this browser at this site, in what is stored or mailed. */
export function browserName(ctx: Context, site: Site, vault: Vault): string {
  return vault.mac(`browser ${site.url}`, ensureSecret(ctx, site));
}

function ensureSecret(ctx: Context, site: Site): string {
  // Remembered for the request, since each form on a page asks and all must agree with the one cookie.
  let cookie: string | undefined = ctx.cookies.get(COOKIE) || ctx.state.csrfCookie;
  if (!cookie) {
    cookie = newSecret();
    ctx.state.csrfCookie = cookie;
    setCookie(ctx, site, COOKIE, cookie);
  }
  return cookie;
}

/** Known to this browser alone, once it has been shown a form. */
export const browserSecret = (ctx: Context): string | undefined => ctx.cookies.get(COOKIE) || undefined;

/** A form from an earlier release has no mark, so a repeat of it cannot be told from a new one. */
export const isMarked = (token: string): boolean => token.includes('.');

export function passesCsrf(ctx: Context, site: Site, vault: Vault, sent: string): boolean {
  const cookie = ctx.cookies.get(COOKIE);
  if (!cookie || isCrossOrigin(ctx, site.url)) return false;
  return matchesHash(sent.split('.')[0] ?? '', hashSecret(vault.mac(`csrf ${site.url}`, cookie)));
}
