import Type, { type Static } from 'typebox';
import { ApiError, conflict, found } from '../../http/errors.ts';
import { Id, Name, Nullable, optional, Shape, Time, timestamps } from '../../http/schema.ts';
import { recordEvent } from '../../journal/record.ts';
import { checkExpiry } from '../../model/api-keys/changes.ts';
import { type IssuerWork, issuerUrl } from '../../model/issuers/model.ts';
import { type OrganizationWork, ownedBy, requireOpen } from '../../model/organizations/model.ts';
import { now } from '../../platform/clock.ts';
import { countOf, type Rows, rowsOf } from '../../platform/database.ts';
import { newId } from '../../platform/ids.ts';
import { hashSecret, newSecret } from '../../platform/secrets.ts';

export const SCIM_PATH = '/scim/v2';
const MAX_TOKENS = 10;

export const NewScimToken = Shape(optional({ name: Name, expires_at: Nullable(Time) }));
export type NewScimToken = Static<typeof NewScimToken>;

export const ScimTokenView = Shape(
  {
    id: Id('scim'),
    org_id: Id('org'),
    name: Name,
    base_url: Type.String({ description: 'Where the directory sends its requests.' }),
    expires_at: Nullable(Time),
    last_used_at: Nullable(Type.Integer({ description: 'Unix milliseconds, right to within a minute.' })),
    ...timestamps,
  },
  { title: 'ScimToken' },
);
export type ScimTokenView = Static<typeof ScimTokenView>;

export interface ScimToken extends Omit<ScimTokenView, 'base_url'> {
  issuer_id: string;
  secret_hash: Buffer;
}

export function scimBaseUrl({ settings, issuer }: IssuerWork): string {
  return issuerUrl(settings, issuer.id) + SCIM_PATH;
}

export function scimTokensOf(work: OrganizationWork): Rows<ScimToken> {
  return rowsOf(work.db, 'scim_tokens', ownedBy(work));
}

export async function getScimToken(work: OrganizationWork, params: { scim_token_id: string }): Promise<ScimToken> {
  return found(await scimTokensOf(work).where({ id: params.scim_token_id }).first(), 'SCIM token');
}

export function presentScimToken(work: IssuerWork, token: ScimToken): ScimTokenView {
  const { id, org_id, name, expires_at, last_used_at, created_at, updated_at } = token;
  return { id, org_id, name, base_url: scimBaseUrl(work), expires_at, last_used_at, created_at, updated_at };
}

/** All of them, oldest first. */
export async function listScimTokens(work: OrganizationWork): Promise<ScimTokenView[]> {
  return (await scimTokensOf(work).orderBy('id')).map((token) => presentScimToken(work, token));
}

export async function createScimToken(
  work: OrganizationWork,
  fields: NewScimToken = {},
): Promise<ScimTokenView & { secret: string }> {
  requireOpen(work.organization);
  // Its holder could make operators.
  if (work.organization.is_super_admin) {
    throw new ApiError('invalid_request', 'The super-admin organization cannot be managed by a directory.');
  }
  checkExpiry(fields);
  if ((await countOf(scimTokensOf(work))) >= MAX_TOKENS) {
    throw conflict(`An organization can have ${MAX_TOKENS} SCIM tokens at most. Delete one first.`);
  }
  const secret = newSecret();
  const token: ScimToken = {
    ...ownedBy(work),
    id: newId('scim'),
    name: fields.name ?? 'Directory',
    secret_hash: hashSecret(secret),
    expires_at: fields.expires_at ?? null,
    last_used_at: null,
    created_at: now(),
    updated_at: now(),
  };
  await work.db('scim_tokens').insert(token);
  await recordEvent(work, 'organization.scim.token_created', presentScimToken(work, token), token.org_id);
  return { ...presentScimToken(work, token), secret };
}

/** What the directory has made stays. */
export async function revokeScimToken(work: OrganizationWork, id: string): Promise<void> {
  const token = await getScimToken(work, { scim_token_id: id });
  await scimTokensOf(work).where({ id }).delete();
  await recordEvent(work, 'organization.scim.token_deleted', presentScimToken(work, token), token.org_id);
}
