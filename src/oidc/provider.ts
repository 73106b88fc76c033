import { decodeJwt } from 'jose';
import { LRUCache } from 'lru-cache';
import Provider, { errors, type KoaContextWithOIDC } from 'oidc-provider';
import { refuse } from '../http/request.ts';
import { cachedSigningKeys } from '../model/issuers/signing-keys.ts';
import type { Site } from '../model/sites/site.ts';
import { SECOND } from '../platform/clock.ts';
import { spendOnce } from '../platform/once.ts';
import type { Platform } from '../platform/platform.ts';
import { allowFlatClaims } from './account.ts';
import { adoptClients } from './clients.ts';
import { configurationFor } from './configuration.ts';
import { completeIntrospection } from './introspection.ts';
import { issueTokens } from './issue.ts';
import { advertiseRegistration } from './registration.ts';
import { withRepeats } from './repeats.ts';
import { type OidcContext, type Realm, stateOf } from './request-state.ts';
import { allowClientScopes } from './scopes.ts';
import { leaveSignInToUs } from './sessions.ts';
import { withholdRefusal } from './strangers.ts';

export interface Mounted {
  provider: Provider;
  handle: ReturnType<Provider['callback']>;
}

export type ProviderFor = (site: Site) => Promise<Mounted>;

/** A Provider is built when its site is first used, and again when the issuer's keys change. */
export function providers(platform: Platform): ProviderFor {
  const built = new LRUCache<string, Mounted>({ max: 1000 });
  return async (site) => {
    const keys = await cachedSigningKeys(platform, site.issuer.id);
    const name = [site.url, site.issuer.id, site.organization?.id, ...keys.map((key) => key.kid)].join(' ');
    const mounted = built.get(name) ?? build({ platform, site, keys });
    built.set(name, mounted);
    return mounted;
  };
}

function build(realm: Realm): Mounted {
  const provider = new Provider(realm.site.url, configurationFor(realm));
  // The only forwarded headers that reach it are those that mount.ts writes.
  provider.proxy = true;
  provider.silent = true;
  adoptClients(provider, realm);
  allowClientScopes(provider);
  allowFlatClaims(provider);
  leaveSignInToUs(provider);
  // The library's own check reads and then writes, which lets parallel replays through.
  provider.ReplayDetection.unique = (owner, jti, exp) =>
    spendOnce(
      realm.platform.db,
      JSON.stringify([realm.site.issuer.id, owner, jti]),
      Math.min(Math.ceil(exp * SECOND), Number.MAX_SAFE_INTEGER),
    );
  provider.on('server_error', (ctx, error) => answerFailure(realm, ctx, error));
  provider.on('authorization.error', honourResponseMode);
  provider.on('authorization.error', (ctx, refusal) => Object.assign(stateOf(ctx), { refusal }));
  provider.use((ctx, next) => withRepeats(realm, ctx as OidcContext, next));
  provider.use(async (koa, next) => {
    const ctx = koa as OidcContext;
    try {
      await next();
      // Some clients parse whatever has a type, and throw on an empty body.
      if (ctx.body === '') ctx.remove('Content-Type');
      const { refusal } = stateOf(ctx);
      if (refusal?.allow_redirect) await withholdRefusal(realm, ctx, refusal);
      if (ctx.status !== 200) return;
      if (ctx.oidc?.route === 'token') await issueTokens(realm, ctx);
      if (ctx.oidc?.route === 'discovery') advertiseRegistration(ctx);
      if (ctx.oidc?.route === 'jwks') ctx.set('Cache-Control', 'public, max-age=300');
      if (ctx.oidc?.route === 'introspection') await completeIntrospection(realm, ctx);
    } catch (error) {
      answerFailure(realm, ctx, error);
    }
  });
  return { provider, handle: provider.callback() };
}

// A request object is refused unread, but the refusal should still arrive in the way that the client listens for.
function honourResponseMode({ oidc: { params } }: KoaContextWithOIDC, { error }: errors.OIDCProviderError): void {
  if (error !== 'request_not_supported' || !params) return;
  try {
    if (decodeJwt(String(params.request)).response_mode === 'form_post') params.response_mode ??= 'form_post';
  } catch {
    // Not a JWT, so it names no mode.
  }
}

function answerFailure({ platform }: Realm, ctx: OidcContext, error: unknown): void {
  if (error instanceof errors.OIDCProviderError) {
    ctx.status = error.statusCode;
    ctx.body = { error: error.error, error_description: error.error_description };
    return;
  }
  const refusal = refuse(ctx, platform.log, error);
  if (typeof ctx.body !== 'string') ctx.body = refusal.body;
}
