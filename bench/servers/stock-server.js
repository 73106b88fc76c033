// Plain JavaScript, so that its start-up time and memory include no TypeScript loader.
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { verify } from '@node-rs/argon2';
import Provider from 'oidc-provider';

const { issuer, keys, cookieKey, clients, opaqueClientId, organizations, passwordHash } = JSON.parse(
  readFileSync(process.argv[2], 'utf8'),
);
const RESOURCE = 'urn:bench:api';
const WEEK = 7 * 86_400;

const provider = new Provider(issuer, {
  clients,
  jwks: { keys },
  cookies: { keys: [cookieKey] },
  claims: { openid: ['sub', 'organizations'] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, organizations }) }),
  extraTokenClaims: (_, token) => (token.accountId ? { organizations } : undefined),
  issueRefreshToken: () => true,
  rotateRefreshToken: true,
  expiresWithSession: () => false,
  ttl: { AccessToken: 1800, ClientCredentials: 1800, IdToken: 1800, RefreshToken: WEEK, Grant: WEEK },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    // The library signs an access token only when it is for a resource.
    resourceIndicators: {
      defaultResource: (_, client) => (client.clientId === opaqueClientId ? undefined : RESOURCE),
      useGrantedResource: () => true,
      getResourceServerInfo: (_, _resource, client) => ({
        scope: '',
        accessTokenFormat: 'jwt',
        jwt: { sign: { alg: client.idTokenSignedResponseAlg } },
      }),
    },
  },
});

provider.use(async (ctx, next) => {
  if (!ctx.path.startsWith('/interaction/')) return next();
  const { params } = await provider.interactionDetails(ctx.req, ctx.res);
  if (ctx.method === 'GET') {
    ctx.body = '<form method="post"><input name="email"><input name="password" type="password"></form>';
    return;
  }
  const form = new URLSearchParams(await text(ctx.req));
  if (!(await verify(passwordHash, form.get('password')))) ctx.throw(401);
  const accountId = form.get('email');
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope('openid');
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  ctx.redirect(await provider.interactionResult(ctx.req, ctx.res, result));
});

const { port, hostname } = new URL(issuer);
provider.listen(Number(port), hostname);
