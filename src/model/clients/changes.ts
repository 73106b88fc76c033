import { conflict, invalidField } from '../../http/errors.ts';
import { mergeMetadata } from '../../http/validate.ts';
import { recordEvent } from '../../journal/record.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { countOf } from '../../platform/database.ts';
import { newId } from '../../platform/ids.ts';
import { outboundProblem } from '../../platform/outbound.ts';
import { hashSecret, newSecret } from '../../platform/secrets.ts';
import { type IssuerWork, issuerUrl } from '../issuers/model.ts';
import { type OrganizationWork, requireActive } from '../organizations/model.ts';
import { protectOperator, requireOperatorRights } from '../organizations/super-admin.ts';
import {
  type Client,
  clientCacheKey,
  defaultSettings,
  isOperators,
  isPublic,
  presentAgent,
  presentClient,
  SIGNAL_SCOPES,
  servicesOf,
  withDefaults,
} from './model.ts';
import type { ClientChanges, ClientType } from './schemas.ts';
import { mergeSettings } from './settings.ts';

export interface ClientAndSecret {
  client: Client;
  secret: string | undefined;
}

export async function createClient(
  work: IssuerWork,
  type: ClientType,
  fields: ClientChanges & { name: string },
  origin: Partial<Pick<Client, 'org_id' | 'self_registered'>> = {},
): Promise<ClientAndSecret> {
  checkOutbound(work, fields);
  checkResources(work, [], fields);
  const settings = mergeSettings(type, defaultSettings(type), fields);
  const secret = settings.token_endpoint_auth_method.startsWith('client_secret') ? newSecret() : undefined;
  const client: Client = {
    issuer_id: work.issuer.id,
    id: newId(type === 'agent' ? 'agt' : 'c'),
    type,
    name: fields.name,
    org_id: null,
    self_registered: false,
    ...origin,
    secret_hash: secret ? hashSecret(secret) : null,
    settings,
    metadata: mergeMetadata({}, fields.metadata),
    created_at: now(),
    updated_at: now(),
  };
  await protectClient(work, client);
  await work.db('clients').insert(client);
  await announceClient(work, 'client.created', client);
  return { client, secret };
}

export async function createService(
  work: OrganizationWork,
  type: ClientType,
  fields: ClientChanges & { name: string },
): Promise<ClientAndSecret> {
  const { id, max_services } = work.organization;
  requireActive(work.organization);
  if (max_services !== null && (await countOf(servicesOf(work))) >= max_services) {
    throw conflict(`The organization has reached max_services (${max_services}).`);
  }
  return createClient(work, type, { ...fields, first_party: false }, { org_id: id });
}

export function updateClient(work: IssuerWork, client: Client, changes: ClientChanges): Promise<Client> {
  if (!isOperators(client) && changes.first_party) {
    throw invalidField('first_party', 'cannot be true for a service or a client that registered itself');
  }
  if (!isOperators(client) && changes.scopes?.some((scope) => SIGNAL_SCOPES.includes(scope))) {
    throw invalidField('scopes', 'cannot have ssf.manage or ssf.read for a service or a client that registered itself');
  }
  checkOutbound(work, changes);
  checkResources(work, client.settings.resources, changes);
  return save(work, client, {
    name: changes.name ?? client.name,
    settings: mergeSettings(client.type, withDefaults(client).settings, changes),
    metadata: mergeMetadata(client.metadata, changes.metadata),
  });
}

export async function rotateClientSecret(work: IssuerWork, client: Client): Promise<ClientAndSecret> {
  if (isPublic(client.type)) throw conflict(`A ${client.type} client has no secret.`);
  const secret = newSecret();
  return { client: await save(work, client, { secret_hash: hashSecret(secret) }), secret };
}

async function save(work: IssuerWork, client: Client, changes: Partial<Client>): Promise<Client> {
  const saved = { ...client, ...changes, updated_at: nextVersion(client) };
  await protectClient(work, client);
  await protectClient(work, saved);
  await work.db('clients').where({ issuer_id: work.issuer.id, id: client.id }).update(saved);
  await announceClient(work, 'client.updated', saved);
  return saved;
}

function checkOutbound({ settings }: IssuerWork, fields: ClientChanges): void {
  for (const field of ['backchannel_logout_uri', 'jwks_uri'] as const) {
    const problem = fields[field] && outboundProblem(settings.outboundAllow, fields[field]);
    if (problem) throw invalidField(field, problem);
  }
}

// One that an earlier release let in may stay, so that its client can still be saved. Its tokens open nothing here.
function checkResources({ settings, issuer }: IssuerWork, held: string[], { resources = [] }: ClientChanges): void {
  const isIssuer = (uri: string): boolean => uri.replace(/\/$/, '') === issuerUrl(settings, issuer.id);
  const index = resources.findIndex((uri) => isIssuer(uri) && !held.includes(uri));
  if (index >= 0) throw invalidField(`resources.${index}`, 'cannot be the issuer itself; turn on multi_resource');
}

// Whoever controls a client with muster:admin can collect an operator's token.
export async function protectClient(work: IssuerWork, client: Client): Promise<void> {
  if (client.settings.scopes.includes('muster:admin')) requireOperatorRights(work, 'a client with muster:admin');
  if (client.type === 'agent') await protectOperator(work, client.id);
}

export async function announceClient(
  work: IssuerWork,
  type: `client.${'created' | 'updated' | 'deleted'}`,
  client: Client,
): Promise<void> {
  await recordEvent(work, type, client.type === 'agent' ? presentAgent(client) : presentClient(client), client.org_id);
  work.afterCommit(({ cache }) => cache.forget(clientCacheKey(client.issuer_id, client.id)));
}
