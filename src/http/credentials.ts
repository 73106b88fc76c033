import type { Context } from 'koa';

export function basicCredentials(ctx: Context): { id: string; secret: string } | undefined {
  const encoded = /^basic +(\S+)$/i.exec(ctx.get('authorization'))?.[1];
  const [, id, secret] = /^([^:]+):(.+)$/.exec(Buffer.from(encoded ?? '', 'base64').toString()) ?? [];
  return id && secret ? { id, secret } : undefined;
}
