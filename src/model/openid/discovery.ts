import * as client from 'openid-client';
import { toSeconds } from '../../platform/clock.ts';
import type { Outbound } from '../../platform/outbound.ts';
import { errorMessage } from '../../platform/setup-error.ts';
import { DISCOVERY_PATH } from '../connections/connection.ts';
import type { AuthMethod } from '../connections/schemas.ts';
import { CLOCK_SKEW, SsoFailure } from '../sso/protocol.ts';

/** Muster as one provider's client. */
export interface Registration {
  outbound: Outbound;
  /** As an admin gave it: with or without a last slash, or as the address of the discovery document. */
  issuer: string;
  clientId: string;
  secret: string | undefined;
  authMethod: AuthMethod | undefined;
  redirectUri: string;
  /** It may be Microsoft's issuer for all tenants, which is a template. */
  shared?: true | undefined;
}

export const TENANT = '{tenantid}';

// These name a tenant by its id, whatever it was asked for by.
const RENAMES_TENANTS = /^login\.microsoftonline\.com$|\.b2clogin\.com$/;

const bare = (issuer: string): string =>
  (URL.parse(issuer)?.href ?? issuer).replace(DISCOVERY_PATH, '').replace(/\/+$/, '');

export function discoveryUrl({ issuer }: Registration): URL {
  return new URL(`${bare(issuer)}/.well-known/openid-configuration${new URL(issuer).search}`);
}

function fetchBy(outbound: Outbound): client.CustomFetch {
  return (address, { method, headers, body, signal }) =>
    outbound
      .fetch(address, { method, headers, signal, body: body ? String(body) : undefined })
      .catch((error) =>
        Promise.reject(new SsoFailure('unreachable', `${new URL(address).host}: ${errorMessage(error)}`)),
      );
}

export function configure(
  { outbound, clientId }: Pick<Registration, 'outbound' | 'clientId'>,
  server: client.ServerMetadata,
  authenticate?: client.ClientAuth,
): client.Configuration {
  const config = new client.Configuration(
    server,
    clientId,
    { [client.clockTolerance]: toSeconds(CLOCK_SKEW) },
    authenticate,
  );
  config[client.customFetch] = fetchBy(outbound);
  // The outbound guard is what insists on https.
  client.allowInsecureRequests(config);
  return config;
}

export async function discover(
  registration: Registration,
  url = discoveryUrl(registration),
): Promise<client.ServerMetadata> {
  const { outbound, issuer: given, clientId, shared } = registration;
  const options = { execute: [client.allowInsecureRequests], [client.customFetch]: fetchBy(outbound) };
  const server = { ...(await client.discovery(url, clientId, undefined, undefined, options)).serverMetadata() };
  const { issuer } = server;
  // There any tenant can assert any address.
  if (issuer.includes('{') && !shared) throw new Error('Use the issuer of one tenant, not a shared one');
  if (shared && URL.parse(issuer)?.origin === url.origin) return server;
  // authentik can serve each application's document under a path of its own, with one issuer for all.
  const isOwnDocument = DISCOVERY_PATH.test(given) && URL.parse(issuer)?.origin === url.origin;
  if (bare(issuer) !== bare(given) && !isOwnDocument && !RENAMES_TENANTS.test(url.hostname))
    throw new Error(`The provider says that its issuer is ${issuer}, and Muster was given ${given}`);
  return server;
}
