import type { SignInMethod } from '../model/assurance/assurance.ts';
import type { Site } from '../model/sites/site.ts';
import { now } from '../platform/clock.ts';
import type { Db } from '../platform/database.ts';
import type { JsonObject } from '../platform/json.ts';
import { hashSecret } from '../platform/secrets.ts';

/** One authorization, and the family of tokens that descends from it. */
export interface Grant {
  id: string;
  client_id: string;
  user_id: string;
  session_id: string;
  /** The organization that the family is pinned to. */
  org_id: string | null;
  active_org_id: string | null;
  methods: SignInMethod[];
  offline: boolean;
  parent_id: string | null;
  /** When set, no token of the family outlives this time. */
  ends_at: number | null;
  dpop_jkt: string | null;
  granted: JsonObject;
  request: JsonObject;
  expires_at: number;
}

export type SingleUseKind = 'code' | 'device code' | 'refresh token';

/** The kind is hashed in, so that a code is no refresh token although they share a table. */
export function hashSingleUse(kind: SingleUseKind, value: string): Buffer {
  return hashSecret(`${kind}\n${value}`);
}

/** Stores a grant with its code. False if the sign-in or the client has just gone, or the code has a grant. */
export async function createGrant(
  db: Db,
  site: Site,
  grant: Omit<Grant, 'active_org_id' | 'parent_id' | 'ends_at' | 'dpop_jkt'>,
  codeHash: Buffer,
): Promise<boolean> {
  const { rowCount } = await db.raw<{ rowCount: number }>(
    `WITH signed_in AS (
       UPDATE sessions SET client_ids = array_append(array_remove(client_ids, :client_id), :client_id)
       WHERE issuer_id = :issuer_id AND id = :session_id AND user_id = :user_id AND expires_at > :now
       RETURNING issuer_id, domain, user_id, id),
     created AS (
       INSERT INTO grants (id, issuer_id, domain, client_id, user_id, session_id, org_id, methods, offline, granted, request, expires_at)
       SELECT :id, s.issuer_id, s.domain, c.id, s.user_id, s.id, :org_id, :methods, :offline, :granted, :request, :expires_at
       FROM signed_in s JOIN clients c ON c.issuer_id = s.issuer_id AND c.id = :client_id
       FOR KEY SHARE OF c
       RETURNING id, expires_at)
     INSERT INTO single_use_tokens (hash, grant_id, created_at, expires_at) SELECT :hash, id, :now, expires_at FROM created
     ON CONFLICT DO NOTHING`,
    {
      ...grant,
      issuer_id: site.issuer.id,
      granted: JSON.stringify(grant.granted),
      request: JSON.stringify(grant.request),
      hash: codeHash,
      now: now(),
    },
  );
  return rowCount === 1;
}

export async function revokeGrant(db: Db, issuerId: string, id: string): Promise<void> {
  await db('grants').where({ issuer_id: issuerId, id }).delete();
}
