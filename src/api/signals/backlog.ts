import { MINUTE, now, SECOND } from '../../platform/clock.ts';
import type { Db } from '../../platform/database.ts';
import type { Backlog } from '../../sdk/verify/protocol.ts';
import { organizationsHeard, revisionOf, type Stream } from './model.ts';
import { signalsFor } from './queue.ts';
import { subjectOf } from './security-events.ts';

const PAGE = 2000;
const CLOCK_MARGIN = 5 * MINUTE;

// The clock only decides how far back to go. A token from before `version` is known by its own version to be uncovered.
const LAST_TOO_OLD = `
  SELECT version FROM signals WHERE issuer_id = :issuerId AND created_at < CAST(:now AS bigint) - ${SECOND} * (
    SELECT max((settings->>'access_token_ttl')::bigint) FROM clients WHERE issuer_id = :issuerId)
  ORDER BY version DESC LIMIT 1`;

/** Not in the standard: the changes from before a stream's creation that can still outdate a token. */
export async function readBacklog(db: Db, stream: Stream, iss: string, upTo = stream.claims_version): Promise<Backlog> {
  const values = { issuerId: stream.issuer_id, now: now() - CLOCK_MARGIN };
  const [tooOld] = (await db.raw<{ rows: { version: number }[] }>(LAST_TOO_OLD, values)).rows;
  const start = Math.max(tooOld?.version ?? 0, stream.sweeping_version ?? 0);
  const signals = await signalsFor(db, { ...stream, skip_additions: true })
    .whereBetween('version', [start + 1, upTo])
    .orderBy('version', 'desc')
    .limit(PAGE + 1);
  const next = signals[PAGE];
  return {
    changes: signals
      .slice(0, PAGE)
      .map((signal) => ({ claims_version: signal.version, sub_id: subjectOf(iss, signal), outdates: signal.outdates })),
    complete_after: next?.version ?? start,
    has_more: next !== undefined,
    organizations: organizationsHeard(stream),
    revision: revisionOf(stream),
  };
}
