import type { Context } from 'koa';

export function basicCredentials(ctx: Context): { id: string; secret: string } | undefined {
  const encoded = /^basic +(\S+)$/i.exec(ctx.get('authorization'))?.[1];
  const [, id, secret] = /^([^:]+):(.+)$/.exec(Buffer.from(encoded ?? '', 'base64').toString()) ?? [];
  return id && secret ? { id, secret } : undefined;
}

export function presentedToken(ctx: Context): { scheme: string; jwt: string } {
  const [, scheme = '', jwt = ''] = /^(bearer|dpop) +(\S+)$/i.exec(ctx.get('authorization')) ?? [];
  return { scheme: scheme.toLowerCase(), jwt };
}

/** A sibling subdomain can plant a cookie, but cannot make a browser lie about where a request comes from. */
export function isCrossOrigin(ctx: Context, ownUrl: string): boolean {
  const fetchSite = ctx.get('sec-fetch-site');
  if (fetchSite) return fetchSite !== 'same-origin';
  return ctx.get('origin') !== '' && ctx.get('origin') !== new URL(ownUrl).origin;
}
