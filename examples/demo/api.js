// An API that takes Muster's access tokens. It follows Muster's signals, and asks it nothing about any one request.
import Koa from 'koa';
import { createVerifier, koaGuard } from 'muster-auth/verify';

const organizationIn = (ctx) => /^\/api\/organizations\/([^/]+)\/invoices$/.exec(ctx.path)?.[1];

export async function createApi({ apiUrl, issuerUrl, client }) {
  const verifier = createVerifier({ issuer: issuerUrl, audience: apiUrl, client, live: true });
  await verifier.ready();
  return new Koa()
    .use(koaGuard(verifier, (caller, ctx) => caller.require(organizationIn(ctx))))
    .use((ctx) => {
      ctx.body = { organization: organizationIn(ctx), invoices: [] };
    })
    .callback();
}
