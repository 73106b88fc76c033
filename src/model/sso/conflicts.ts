import Type, { type Static } from 'typebox';
import { found } from '../../http/errors.ts';
import { Choice, Email, Id, Nullable, Shape, timestamps } from '../../http/schema.ts';
import { now } from '../../platform/clock.ts';
import type { Rows } from '../../platform/database.ts';
import { rowsOf } from '../../platform/database.ts';
import { connectionKey, verifiedDomains } from '../connections/connection.ts';
import { type OrganizationWork, ownedBy } from '../organizations/model.ts';

export const DECISIONS = ['same_person', 'new_person'] as const;
export type Decision = (typeof DECISIONS)[number];

/** Someone arrived at an address whose account the provider or the directory knew as another. */
export interface Conflict {
  org_id: string;
  id: string;
  user_id: string;
  email: string;
  /** Empty when they came by the directory. */
  connection_key: string;
  identifier: string;
  previous_identifier: string;
  name: string | null;
  moves_to?: string | null;
  created_at: number;
}

export const ConflictView = Shape(
  {
    id: Id('cfl'),
    org_id: Id('org'),
    user_id: Id('usr'),
    email: Email,
    source: Choice(['sso', 'directory']),
    identifier: Type.String({ description: 'The subject or externalId that arrived. Empty if there was none.' }),
    previous_identifier: Type.String({ description: 'The one by which the account was known.' }),
    name: Nullable(Type.String({ description: 'Of whoever arrived.' })),
    moves_to: Nullable(Type.String({ description: 'The address that the provider now gives the account’s holder.' })),
    status: Choice(['pending', ...DECISIONS]),
    ...timestamps,
  },
  { title: 'SsoConflict' },
);
export type ConflictView = Static<typeof ConflictView>;

const EARLIER_LINK = `sso_links l WHERE (l.issuer_id, l.org_id, l.connection_key, l.subject, l.user_id)
  = (c.issuer_id, c.org_id, c.connection_key, c.previous_identifier, c.user_id)`;

const MOVES_TO = `(SELECT nullif(asserted_email, c.email) FROM ${EARLIER_LINK}) AS moves_to`;

// The account still has the address, and is still known as someone else: by a link, or as a leaver.
const STILL_STANDS = `
  split_part(email, '@', 2) = ANY (:domains) AND expires_at > :now AND connection_key IN ('', :key)
  AND EXISTS (SELECT FROM users u WHERE (u.issuer_id, u.id, u.email) = (c.issuer_id, c.user_id, c.email) AND u.deleted_at IS NULL)
  AND (EXISTS (SELECT FROM directory_leavers d WHERE (d.issuer_id, d.org_id, d.user_id, d.external_id)
                 = (c.issuer_id, c.org_id, c.user_id, c.previous_identifier))
    OR EXISTS (SELECT FROM ${EARLIER_LINK}))`;

/** Those that wait for a decision. One that events have overtaken is left out, and is swept in time. */
export function conflictsOf(work: OrganizationWork): Rows<Conflict> {
  const { organization } = work;
  const values = { domains: verifiedDomains(organization.sso), key: connectionKey(organization), now: now() };
  return rowsOf<Conflict>(work.db, 'sso_conflicts as c', ownedBy(work))
    .whereRaw(STILL_STANDS, values)
    .select('*', work.db.raw(MOVES_TO)) as unknown as Rows<Conflict>;
}

export async function getConflict(work: OrganizationWork, params: { conflict_id: string }): Promise<ConflictView> {
  return presentConflict(found(await conflictsOf(work).where({ id: params.conflict_id }).first(), 'conflict'));
}

export function presentConflict(conflict: Conflict): ConflictView {
  const { id, org_id, user_id, email, identifier, previous_identifier, name, moves_to = null, created_at } = conflict;
  const source = conflict.connection_key ? 'sso' : 'directory';
  const facts = { id, org_id, user_id, email, source, identifier, previous_identifier, name, moves_to } as const;
  return { ...facts, status: 'pending', created_at, updated_at: created_at };
}
