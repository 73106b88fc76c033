import * as client from 'openid-client';
import { toSeconds } from '../../platform/clock.ts';
import type { Outbound } from '../../platform/outbound.ts';
import { DISCOVERY_PATH } from '../connections/connection.ts';
import type { AuthMethod } from '../connections/schemas.ts';
import { CLOCK_SKEW } from '../sso/protocol.ts';

/** Muster as one provider's client. */
export interface Registration {
  outbound: Outbound;
  /** As an admin gave it: with or without a last slash, or as the address of the discovery document. */
  issuer: string;
  clientId: string;
  secret: string | undefined;
  authMethod: AuthMethod | undefined;
  redirectUri: string;
}

// These name a tenant by its id, whatever it was asked for by.
const RENAMES_TENANTS = /^login\.microsoftonline\.com$|\.b2clogin\.com$/;

const bare = (issuer: string): string =>
  (URL.parse(issuer)?.href ?? issuer).replace(DISCOVERY_PATH, '').replace(/\/+$/, '');

export function discoveryUrl({ issuer }: Registration): URL {
  return new URL(`${bare(issuer)}/.well-known/openid-configuration${new URL(issuer).search}`);
}

export async function discover(
  registration: Registration,
  authenticate: client.ClientAuth = client.None(),
  url = discoveryUrl(registration),
): Promise<client.Configuration> {
  const { outbound, issuer: given, clientId } = registration;
  const metadata = { [client.clockTolerance]: toSeconds(CLOCK_SKEW) };
  const config = await client.discovery(url, clientId, metadata, authenticate, {
    // The outbound guard is what insists on https.
    execute: [client.allowInsecureRequests],
    [client.customFetch]: (address, { method, headers, body, signal }) =>
      outbound.fetch(address, { method, headers, signal, body: body ? String(body) : undefined }),
  });
  const { issuer } = config.serverMetadata();
  // The library lets Entra ID's shared endpoints through, where any tenant could assert any address.
  if (issuer.includes('{')) throw new Error('Use the issuer of one tenant, not a shared one');
  // authentik can serve each application's document under a path of its own, with one issuer for all.
  const isOwnDocument = DISCOVERY_PATH.test(given) && URL.parse(issuer)?.origin === url.origin;
  if (bare(issuer) !== bare(given) && !isOwnDocument && !RENAMES_TENANTS.test(url.hostname))
    throw new Error(`The provider says that its issuer is ${issuer}, and Muster was given ${given}`);
  return config;
}
