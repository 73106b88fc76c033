import { asked } from '../platform/batches.ts';
import { DAY, now } from '../platform/clock.ts';
import type { Platform } from '../platform/platform.ts';
import type { AccessToken } from './access-tokens.ts';
import { type Grant, hashSingleUse } from './grants.ts';

interface Exchange {
  grant: Grant;
  spent: Buffer;
  /** How long after its first use the spent token may be used again; zero for never. */
  grace: number;
  access: AccessToken;
  refresh: { value: string; expiresAt: number; jkt: string | undefined } | undefined;
}

// A grant must outlive its tokens. It is given a day to spare, so that most refreshes need not write to it.
const EXCHANGE = `
  WITH spent AS (
    UPDATE single_use_tokens t SET consumed_at = coalesce(consumed_at, $2)
    WHERE hash = $1 AND (consumed_at IS NULL OR consumed_at > $3) AND EXISTS (SELECT FROM grants WHERE id = t.grant_id)
    RETURNING grant_id),
  successor AS (
    INSERT INTO single_use_tokens (hash, grant_id, created_at, expires_at)
    SELECT $7, grant_id, $2, $8 FROM spent WHERE $7::bytea IS NOT NULL ON CONFLICT DO NOTHING),
  prolonged AS (
    UPDATE grants SET expires_at = greatest(expires_at, $9::bigint + ${DAY}), dpop_jkt = coalesce(dpop_jkt, $10)
    WHERE id = (SELECT grant_id FROM spent) AND (expires_at < $9 OR (dpop_jkt IS NULL AND $10::text IS NOT NULL)))
  INSERT INTO access_tokens (jti, grant_id, hash, expires_at) SELECT $4, grant_id, $5, $6 FROM spent RETURNING jti`;

// The same for many at once. It waits for no lock, so it can neither deadlock nor hold one request up for another.
// Every row in `spent` conflicts: an UPDATE that was planned while the table was small would go on reading all of it.
const EXCHANGE_TOGETHER = `
  WITH won AS (
    SELECT asked.*, t.grant_id
    FROM (SELECT DISTINCT ON (spent) * FROM ${asked({ spent: 'bytea', now: 'bigint', grace_from: 'bigint', jti: 'uuid', hash: 'bytea', expires_at: 'bigint', successor: 'bytea', successor_expires_at: 'bigint' })}) asked,
    LATERAL (
      SELECT grant_id FROM single_use_tokens t
      WHERE t.hash = asked.spent AND (consumed_at IS NULL OR consumed_at > asked.grace_from)
        AND (SELECT true FROM grants WHERE id = t.grant_id)
      FOR NO KEY UPDATE SKIP LOCKED) t),
  spent AS (
    INSERT INTO single_use_tokens AS t (hash, grant_id, created_at, expires_at, consumed_at)
    SELECT spent, grant_id, 0, 0, now FROM won
    ON CONFLICT (hash) DO UPDATE SET consumed_at = excluded.consumed_at WHERE t.consumed_at IS NULL),
  successor AS (
    INSERT INTO single_use_tokens (hash, grant_id, created_at, expires_at)
    SELECT successor, grant_id, now, successor_expires_at FROM won WHERE successor IS NOT NULL ON CONFLICT DO NOTHING),
  access AS (INSERT INTO access_tokens (jti, grant_id, hash, expires_at) SELECT jti, grant_id, hash, expires_at FROM won)
  SELECT n FROM won`;

const STORE_CLIENT_TOKEN = `
  INSERT INTO access_tokens (jti, hash, expires_at)
  SELECT jti, hash, expires_at FROM ${asked({ jti: 'uuid', hash: 'bytea', expires_at: 'bigint' })}`;

/**
 * Spends a code or a refresh token and stores what it bought, in one conditional write.
 * False, with nothing stored, when another request spent it first.
 */
export async function exchange(
  { statements, batches }: Platform,
  { grant, spent, grace, access, refresh }: Exchange,
): Promise<boolean> {
  const tokens = [
    spent,
    now(),
    grace > 0 ? now() - grace : null,
    access.jti,
    access.hash,
    access.expiresAt,
    refresh ? hashSingleUse('refresh token', refresh.value) : null,
    refresh?.expiresAt ?? null,
  ];
  const lastExpiry = Math.max(access.expiresAt, refresh?.expiresAt ?? 0);
  const changesGrant = grant.expires_at < lastExpiry || (refresh?.jkt && !grant.dpop_jkt);
  if (!changesGrant && (await batches.run(EXCHANGE_TOGETHER, tokens))) return true;
  // One that a batch passed over may only have met a lock, so it is decided here, where it can wait.
  return (await statements.run(EXCHANGE, [...tokens, lastExpiry, refresh?.jkt ?? null])).length === 1;
}

export async function storeClientToken({ batches }: Platform, { jti, hash, expiresAt }: AccessToken): Promise<void> {
  await batches.run(STORE_CLIENT_TOKEN, [jti, hash, expiresAt]);
}

export async function revokeAccessToken({ db }: Platform, jti: string): Promise<void> {
  await db('access_tokens').where({ jti }).delete();
}
