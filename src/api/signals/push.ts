import { claimsVersionSql } from '../../journal/claims-version.ts';
import { PUSH_JOB } from '../../journal/signals.ts';
import { SIGNAL_SCOPES } from '../../model/clients/model.ts';
import { siteUrl } from '../../model/sites/site.ts';
import { MINUTE, now, SECOND } from '../../platform/clock.ts';
import { dispatchJob } from '../../platform/dispatch.ts';
import type { Job } from '../../platform/jobs.ts';
import { isJsonObject } from '../../platform/json.ts';
import type { Platform } from '../../platform/platform.ts';
import { transact } from '../../platform/work.ts';
import { SET_TYPE } from '../../sdk/verify/protocol.ts';
import { authorizationPurpose, type Stream, streamsWhere } from './model.ts';
import { acknowledge, waitingEvents } from './queue.ts';
import { signEvent } from './security-events.ts';

const STREAMS_AT_ONCE = 64;
const EVENTS_A_TURN = 100;
const TURN = 2 * SECOND;
const TIMEOUT = 8 * SECOND;
const LEASE = TURN + TIMEOUT + 5 * SECOND;
const LONGEST_PAUSE = 5 * MINUTE;
// The errors of RFC 8935 that are about the SET itself. Those about keys and credentials can be mended, so are retried.
const FINAL_ERRORS: unknown[] = ['invalid_request', 'invalid_issuer', 'invalid_audience', 'invalid_state'];

const CLAIM_DUE = `
  UPDATE signal_streams SET next_push_at = :leaseEnd WHERE id = ANY (ARRAY(
    SELECT s.id FROM signal_streams s
    JOIN issuers i ON i.id = s.issuer_id JOIN clients c ON c.issuer_id = s.issuer_id AND c.id = s.client_id
    WHERE s.push_url IS NOT NULL AND s.next_push_at <= :now AND s.status = 'enabled' AND i.deleted_at IS NULL
      AND (s.position < ${claimsVersionSql('s.issuer_id')} OR s.passed_over <> '[]' OR s.verifications <> '[]')
      AND jsonb_exists_any(c.settings->'scopes', :scopes)
    ORDER BY s.next_push_at LIMIT :room FOR NO KEY UPDATE OF s SKIP LOCKED))
  RETURNING id`;

/** RFC 8935. One replica at a time has a stream, and sends its signals in order. */
export function pushJob(platform: Platform): Job {
  return dispatchJob<{ id: string }>(platform, {
    name: PUSH_JOB,
    interval: SECOND,
    async claim(underWay) {
      const room = STREAMS_AT_ONCE - underWay.length;
      const values = { now: now(), leaseEnd: now() + LEASE, scopes: SIGNAL_SCOPES, room };
      return (await platform.db.raw<{ rows: { id: string }[] }>(CLAIM_DUE, values)).rows;
    },
    attempt: ({ id }, stopping) => takeTurn(platform, id, stopping),
  });
}

async function takeTurn(platform: Platform, id: string, stopping: AbortSignal): Promise<void> {
  const { db, settings, log } = platform;
  const stream = await streamsWhere(db, { 's.id': id }).first();
  if (!stream?.push_url) return;
  const iss = siteUrl(settings, stream);
  const ends = now() + TURN;
  const answered: string[] = [];
  let failures = 0;
  try {
    for (const event of await waitingEvents(db, stream, iss, EVENTS_A_TURN)) {
      if (stopping.aborted || (answered.length > 0 && now() > ends)) break;
      await post(platform, stream, stream.push_url, await signEvent(platform, stream, iss, event), stopping);
      answered.push(event.jti);
    }
  } catch (error) {
    failures = answered.length > 0 ? 1 : stream.push_failures + 1;
    log.warn({ err: error, stream_id: id }, 'a signal could not be pushed and will be tried again');
  }
  await transact(platform, async (work) => {
    const current = await streamsWhere(work.db, { 's.id': id }).forNoKeyUpdate('s').first();
    if (!current) return;
    await acknowledge(work.db, current, answered);
    const pause = failures && Math.min(LONGEST_PAUSE, SECOND * 2 ** (failures - 1));
    await work
      .db('signal_streams')
      .where({ id })
      .update({ push_failures: failures, next_push_at: now() + pause });
  });
}

async function post(platform: Platform, stream: Stream, url: string, body: string, signal: AbortSignal): Promise<void> {
  const { id, push_authorization: sealed } = stream;
  const headers = {
    'content-type': `application/${SET_TYPE}`,
    accept: 'application/json',
    ...(sealed && { authorization: platform.vault.unseal(authorizationPurpose(id), sealed) }),
  };
  const response = await platform.outbound.fetch(url, { method: 'POST', headers, body, timeout: TIMEOUT, signal });
  if (response.ok) return;
  const answer: unknown = response.status === 400 && (await response.json().catch(() => undefined));
  if (!isJsonObject(answer) || !FINAL_ERRORS.includes(answer.err))
    throw new Error(`The receiver answered ${response.status}`);
  platform.log.warn({ stream_id: id, count: 1, error: answer.err }, 'a receiver refused signals');
}
