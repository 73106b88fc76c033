import type { Context } from 'koa';
import type { Site } from './site.ts';

/** Scoped to the site's own path, so that issuers on one host never see each other's cookies. */
export function cookieOptions({ url }: Site): { path: string; httpOnly: true; sameSite: 'lax'; secure: boolean } {
  return { path: new URL(url).pathname, httpOnly: true, sameSite: 'lax', secure: url.startsWith('https:') };
}

export function setCookie(ctx: Context, site: Site, name: string, value: string | null, maxAge?: number): void {
  const options = cookieOptions(site);
  // TLS ends at the proxy; the public address says whether there is any.
  ctx.cookies.secure = options.secure;
  ctx.cookies.set(name, value, { ...options, maxAge, overwrite: true });
}
