import { DAY, now } from '../platform/clock.ts';
import type { Platform } from '../platform/platform.ts';
import type { AccessToken } from './access-tokens.ts';
import { hashSingleUse } from './grants.ts';

interface Exchange {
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

/**
 * Spends a code or a refresh token and stores what it bought, in one conditional write.
 * False, with nothing stored, when another request spent it first.
 */
export async function exchange(
  { statements }: Platform,
  { spent, grace, access, refresh }: Exchange,
): Promise<boolean> {
  const stored = await statements.run(EXCHANGE, [
    spent,
    now(),
    grace > 0 ? now() - grace : null,
    access.jti,
    access.hash,
    access.expiresAt,
    refresh ? hashSingleUse('refresh token', refresh.value) : null,
    refresh?.expiresAt ?? null,
    Math.max(access.expiresAt, refresh?.expiresAt ?? 0),
    refresh?.jkt ?? null,
  ]);
  return stored.length === 1;
}

export async function storeClientToken({ statements }: Platform, { jti, hash, expiresAt }: AccessToken): Promise<void> {
  const text = 'INSERT INTO access_tokens (jti, hash, expires_at) VALUES ($1, $2, $3)';
  await statements.run(text, [jti, hash, expiresAt]);
}

export async function revokeAccessToken({ db }: Platform, jti: string): Promise<void> {
  await db('access_tokens').where({ jti }).delete();
}
