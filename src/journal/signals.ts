import { now } from '../platform/clock.ts';
import type { Work } from '../platform/work.ts';
import type { EVENT_URIS, Outdated } from '../sdk/verify/protocol.ts';

/** Wakes the polls of the issuer that it names, on every replica. */
export const NEW_SIGNALS = 'new signals';
export const PUSH_JOB = 'signal pushes';

/** Past this, those whom a change reaches are not named, so that it does not hold up the signals behind it. */
export const MOST_NAMED = 100;

export interface Signal {
  type: keyof typeof EVENT_URIS;
  org_id?: string | null;
  member_id?: string | null;
  group_id?: string | null;
  session_id?: string | null;
  client_id?: string | null;
  outdates: Outdated[];
  removes_entry?: boolean;
  reason: string;
}

export interface StoredSignal extends Signal {
  version: number;
  initiator: 'admin' | 'user' | 'system';
  event_id: string | null;
  created_at: number;
}

export interface SignallingWork extends Work {
  issuer?: { id: string };
  actor: { type: string; id: string | null };
}

interface Noted {
  issuerId: string;
  eventId?: string;
  signal?: Signal & Pick<StoredSignal, 'initiator'>;
}

// The clock orders nothing here. It only keeps versions from being given out again after a backup is restored.
const WRITE = `
  WITH raised AS (
    INSERT INTO claims_versions AS v (issuer_id, version, sweeping_version)
    VALUES (:issuerId, CAST(:now AS bigint) + :count, CASE WHEN :isSweeping THEN CAST(:now AS bigint) + :count ELSE 0 END)
    ON CONFLICT (issuer_id) DO UPDATE SET version = greatest(v.version + :count, excluded.version),
      sweeping_version = CASE WHEN :isSweeping THEN greatest(v.version + :count, excluded.version) ELSE v.sweeping_version END
    RETURNING issuer_id, version)
  INSERT INTO signals (issuer_id, version, type, org_id, member_id, group_id, session_id, client_id, outdates,
                       removes_entry, reason, initiator, event_id, created_at)
  SELECT raised.issuer_id, raised.version - :count + ordinality, type, org_id, member_id, group_id, session_id, client_id,
         outdates, coalesce(removes_entry, false), reason, initiator, :eventId, :now
  FROM raised, json_populate_recordset(CAST(NULL AS signals), :signals) WITH ORDINALITY`;

/** Has a signal written with the change. Every event is noted too, so that the signals can name their cause. */
export function noteSignal(work: SignallingWork, signal: Signal | undefined, eventId?: string): void {
  if (!work.issuer) return;
  const { type, id } = work.actor;
  const initiator = type === 'system' ? 'system' : type === 'user' && id === signal?.member_id ? 'user' : 'admin';
  work.beforeCommit(writeSignals, { issuerId: work.issuer.id, eventId, signal: signal && { ...signal, initiator } });
}

/** Outdates every entry at the issuer. Receivers start afresh, and find that they cannot judge any earlier token. */
export function noteSweepingChange(work: SignallingWork, reason: string): void {
  noteSignal(work, { type: 'token-claims-change', outdates: ['entry'], reason });
}

export const isSweeping = ({ type, org_id, member_id }: Signal): boolean =>
  type === 'token-claims-change' && !org_id && !member_id;

export function wakeReceivers(work: Work, issuerId: string): void {
  work.afterCommit(({ wakeups }) => {
    wakeups.emitEverywhere(NEW_SIGNALS, issuerId);
    wakeups.emit(PUSH_JOB);
  });
}

// Left until last, since an issuer's changes take turns from here until they commit.
async function writeSignals(work: Work, noted: Noted[]): Promise<void> {
  for (const issuerId of new Set(noted.flatMap((each) => (each.signal ? each.issuerId : [])))) {
    const own = noted.filter((each) => each.issuerId === issuerId);
    const signals = own.flatMap(({ signal }) => signal ?? []);
    const eventId = own.find((each) => each.eventId)?.eventId ?? null;
    await work.db.raw(WRITE, {
      issuerId,
      eventId,
      now: now(),
      isSweeping: signals.some(isSweeping),
      count: signals.length,
      signals: JSON.stringify(signals),
    });
    wakeReceivers(work, issuerId);
  }
}
