import Provider, { type ClientMetadata, type JWKS, type Client as LibraryClient } from 'oidc-provider';
import { type CachedClient, type Client, cachedClient, isPublic } from '../model/clients/model.ts';
import { isTrialRedirect } from '../model/clients/trial.ts';
import { matchesHash, newSecret } from '../platform/secrets.ts';
import { boundJwts } from './bounds.ts';
import { hideJwt } from './jwt-alias.ts';
import type { Realm } from './request-state.ts';

// The library insists on a secret in clear. It gets this, which is never compared with anything.
const UNUSED_SECRET = newSecret();

// The library takes no name under .localhost for a native app's loopback. It gets this, which nothing may match.
const UNUSED_URI = `https://unused.invalid/${newSecret()}`;
const isUnderLocalhost = (uri: string): boolean => /^http:\/\/[^/?#]+\.localhost(:\d+)?([/?]|$)/i.test(uri);
const withoutPort = (uri: string): string => uri.replace(/^(http:\/\/[\w.-]+):\d+(?=[/?]|$)/i, '$1');

function isOwnLoopback({ type }: Client, registered: string[], uri: string): boolean {
  const matches = (each: string): boolean => isUnderLocalhost(each) && withoutPort(each) === withoutPort(uri);
  return type === 'native' && URL.canParse(uri) && registered.some(matches);
}

const records = new WeakMap<LibraryClient, CachedClient>();

export function recordOf(client: LibraryClient | undefined): CachedClient {
  const record = client && records.get(client);
  if (!record) throw new Error('The request has no client');
  return record;
}

export function libraryMetadata({ id, name, type, settings }: Client): ClientMetadata {
  const signsIn = settings.grant_types.includes('authorization_code') && settings.redirect_uris.length > 0;
  const known = (uri: string): string => (type === 'native' && isUnderLocalhost(uri) ? UNUSED_URI : uri);
  return {
    client_id: id,
    client_name: name,
    application_type: type === 'native' ? 'native' : 'web',
    token_endpoint_auth_method: settings.token_endpoint_auth_method,
    jwks: (settings.jwks as JWKS | null) ?? undefined,
    jwks_uri: settings.jwks_uri ?? undefined,
    client_secret: isPublic(type) ? undefined : UNUSED_SECRET,
    grant_types: settings.grant_types,
    response_types: signsIn ? ['code'] : [],
    redirect_uris: settings.redirect_uris.map(known),
    post_logout_redirect_uris: settings.post_logout_redirect_uris.map(known),
    id_token_signed_response_alg: settings.response_signature_alg,
  };
}

/** Ties each of the library's clients to our record of it, and has its secret checked against the stored hash. */
export function adoptClients(provider: Provider, { platform, site }: Realm): void {
  const build = provider.Client.find.bind(provider.Client);
  const built = new WeakMap<Client, LibraryClient>();
  provider.Client.find = async (id) => {
    if (Provider.ctx) {
      boundJwts(Provider.ctx);
      hideJwt(Provider.ctx);
    }
    const record = await cachedClient(platform, site.issuer.id, id);
    const client = record && (built.get(record) ?? (await build(id)));
    if (!client) return undefined;
    built.set(record, client);
    records.set(client, record);
    return client;
  };
  const { redirectUriAllowed, postLogoutRedirectUriAllowed } = provider.Client.prototype;
  provider.Client.prototype.postLogoutRedirectUriAllowed = function (uri) {
    const record = recordOf(this);
    return (
      postLogoutRedirectUriAllowed.call(this, uri) ||
      isOwnLoopback(record, record.settings.post_logout_redirect_uris, uri)
    );
  };
  provider.Client.prototype.redirectUriAllowed = function (uri) {
    const record = recordOf(this);
    return (
      redirectUriAllowed.call(this, uri) ||
      isOwnLoopback(record, record.settings.redirect_uris, uri) ||
      isTrialRedirect(platform.vault, site, this.clientId, uri)
    );
  };
  provider.Client.prototype.compareClientSecret = function (actual) {
    return matchesHash(actual, recordOf(this).secret_hash);
  };
}
