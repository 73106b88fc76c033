import { found } from '../../http/errors.ts';
import { claimsVersionSql } from '../../journal/claims-version.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import { isId } from '../../platform/ids.ts';
import type { JsonObject } from '../../platform/json.ts';
import type { Platform } from '../../platform/platform.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { type OrganizationWork, ownedBy } from '../organizations/model.ts';
import type { AgentView, ClientSettings, ClientType, ClientView } from './schemas.ts';

export interface Client {
  issuer_id: string;
  id: string;
  type: ClientType;
  name: string;
  /** The organization whose service it is. */
  org_id: string | null;
  /** By dynamic registration. */
  self_registered: boolean;
  secret_hash: Buffer | null;
  settings: ClientSettings;
  metadata: JsonObject;
  created_at: number;
  updated_at: number;
}

/** With the claims version at which the row was read: all that a plain client's token depends on. */
export type CachedClient = Client & { claims_version: number };

export type ClientKind = 'client' | 'agent';

export const OIDC_SCOPES = ['openid', 'profile', 'email', 'address', 'phone', 'offline_access'];

export const SIGNAL_SCOPES = ['ssf.manage', 'ssf.read'];

/** Neither an organization's service nor one that registered itself. */
export function isOperators({ org_id, self_registered }: Client): boolean {
  return org_id === null && !self_registered;
}

export function mayAskFor({ settings }: Client, scope: string): boolean {
  return OIDC_SCOPES.includes(scope) || settings.scopes.includes(scope);
}

export function hasMultiResource({ settings }: Client): boolean {
  return settings.first_party && settings.multi_resource;
}

/** Whether its own tokens carry the claim. */
export function holdsMemberships({ type, org_id }: Client): boolean {
  return type === 'agent' || org_id !== null;
}

export function isPublic(type: ClientType): boolean {
  return type === 'spa' || type === 'native';
}

export function isMachine(type: ClientType): boolean {
  return type === 'm2m' || type === 'agent';
}

export function defaultSettings(type: ClientType): ClientSettings {
  return {
    redirect_uris: [],
    post_logout_redirect_uris: [],
    backchannel_logout_uri: null,
    initiate_login_uri: null,
    allowed_origins: [],
    grant_types: isMachine(type) ? ['client_credentials'] : ['authorization_code', 'refresh_token'],
    scopes: [],
    resources: [],
    jwks: null,
    jwks_uri: null,
    token_endpoint_auth_method: isPublic(type) ? 'none' : 'client_secret_basic',
    introspects: [],
    response_signature_alg: 'RS256',
    access_token_ttl: 30 * 60,
    access_token_typ: 'at+jwt',
    access_token_claims: [],
    multi_resource: false,
    refresh_token_ttl: 7 * 24 * 60 * 60,
    refresh_grace: 10,
    first_party: true,
    organizations: { mode: 'all', ids: [], include: [], select: 'off', flat_claim: null },
  };
}

/** A client that an earlier release stored, even beside this one during an upgrade, lacks the newer settings. */
export function withDefaults<Stored extends Client>(client: Stored): Stored {
  const defaults = defaultSettings(client.type);
  const organizations = { ...defaults.organizations, ...client.settings.organizations };
  return { ...client, settings: { ...defaults, ...client.settings, organizations } };
}

export function clientsOf({ db, issuer }: IssuerWork, kind: ClientKind): Rows<Client> {
  return rowsOf<Client>(db, 'clients', { issuer_id: issuer.id }).where('type', kind === 'agent' ? '=' : '<>', 'agent');
}

export function servicesOf(work: OrganizationWork): Rows<Client> {
  return rowsOf(work.db, 'clients', ownedBy(work));
}

export async function getClient(work: IssuerWork, kind: ClientKind, id: string, lock: boolean): Promise<Client> {
  const client = clientsOf(work, kind).where({ id }).first();
  return withDefaults(found(await (lock ? client.forUpdate() : client), kind));
}

export function clientCacheKey(issuerId: string, id: string): string {
  return `client ${issuerId} ${id}`;
}

export async function cachedClient(
  { cache, db }: Platform,
  issuerId: string,
  id: string,
): Promise<CachedClient | undefined> {
  if (!isId(id, 'c', 'agt')) return undefined;
  return cache.read(clientCacheKey(issuerId, id), async () => {
    const client = await db('clients')
      .where({ issuer_id: issuerId, id })
      .first<CachedClient | undefined>('*', db.raw(`${claimsVersionSql('clients.issuer_id')} AS claims_version`));
    return client && withDefaults(client);
  });
}

export function presentClient(client: Client): ClientView {
  const { id, name, org_id, self_registered, settings, metadata, created_at, updated_at } = withDefaults(client);
  const type = client.type === 'agent' ? 'm2m' : client.type;
  return { id, type, name, org_id, self_registered, ...settings, metadata, created_at, updated_at };
}

export function presentAgent(agent: Client): AgentView {
  const { id, name, settings, metadata, created_at, updated_at } = withDefaults(agent);
  const { scopes, resources, response_signature_alg, access_token_ttl, access_token_typ, organizations } = settings;
  const tokens = { scopes, resources, response_signature_alg, access_token_ttl, access_token_typ, organizations };
  return { id, name, ...tokens, metadata, created_at, updated_at };
}
