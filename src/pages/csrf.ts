import type { Context } from 'koa';
import type { Site } from '../issuers/site.ts';
import { hashSecret, matchesHash, newSecret, type Vault } from '../platform/secrets.ts';
import { setCookie } from './cookies.ts';

const COOKIE = 'muster_csrf';

/** What a form must send back: a keyed hash of a random cookie. */
export function csrfToken(ctx: Context, site: Site, vault: Vault): string {
  let cookie = ctx.cookies.get(COOKIE);
  if (!cookie) {
    cookie = newSecret();
    setCookie(ctx, site, COOKIE, cookie);
  }
  return vault.mac(`csrf ${site.url}`, cookie);
}

export function passesCsrf(ctx: Context, site: Site, vault: Vault, sent: string): boolean {
  const cookie = ctx.cookies.get(COOKIE);
  if (!cookie || isCrossOrigin(ctx, site)) return false;
  return matchesHash(sent, hashSecret(vault.mac(`csrf ${site.url}`, cookie)));
}

/** A sibling subdomain can plant a cookie, but cannot make a browser lie about where a request comes from. */
function isCrossOrigin(ctx: Context, site: Site): boolean {
  const fetchSite = ctx.get('sec-fetch-site');
  if (fetchSite) return fetchSite !== 'same-origin';
  return ctx.get('origin') !== '' && ctx.get('origin') !== new URL(site.url).origin;
}
