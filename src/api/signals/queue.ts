import type { StoredSignal } from '../../journal/signals.ts';
import { type Db, type Rows, rowsOf } from '../../platform/database.ts';
import { isFlowing, organizationsHeard, type Stream, saveStream, typesDelivered } from './model.ts';
import { MAX_ACKNOWLEDGEMENTS } from './schemas.ts';
import { type SecurityEvent, signalEventOf, signalJti, verificationEventOf } from './security-events.ts';

/** A stream is a place among the issuer's signals, so a change writes one row however many streams there are. */

export function signalsFor(db: Db, stream: Stream): Rows<StoredSignal> {
  const signals = rowsOf<StoredSignal>(db, 'signals', { issuer_id: stream.issuer_id })
    .where('version', '<=', stream.claims_version)
    .whereIn('type', typesDelivered(stream));
  const heard = organizationsHeard(stream);
  if (heard) signals.whereRaw('(org_id IS NULL OR org_id = ANY (CAST(? AS text[])))', [heard]);
  return stream.skip_additions ? signals.whereRaw(`outdates <> '{}'`) : signals;
}

/** The oldest that have not been acknowledged. */
export async function waitingEvents(db: Db, stream: Stream, iss: string, limit: number): Promise<SecurityEvent[]> {
  if (!isFlowing(stream)) return [];
  return [
    ...stream.verifications.map((verification) => verificationEventOf(stream, verification)),
    ...(await waitingSignals(db, stream, limit)).map((signal) => signalEventOf(stream, iss, signal)),
  ].slice(0, limit);
}

/** In any order, and more than once. One that is not waiting is ignored. The stream's row must be locked. */
export async function acknowledge(db: Db, stream: Stream, jtis: string[]): Promise<Stream> {
  const done = new Set(jtis);
  const isDone = (version: number): boolean => done.has(signalJti(stream, version));
  const waiting = (await waitingSignals(db, stream, MAX_ACKNOWLEDGEMENTS, 'version')).map(({ version }) => version);
  // With nothing left, it also moves past the signals that are not for this stream.
  const isEmptied = waiting.length < MAX_ACKNOWLEDGEMENTS && waiting.every(isDone);
  const position = Math.max(stream.position, ...(isEmptied ? [stream.claims_version] : waiting.filter(isDone)));
  return saveStream(db, stream, {
    position,
    passed_over: waiting.filter((version) => version <= position && !isDone(version)),
    verifications: stream.verifications.filter(({ jti }) => !done.has(jti)),
  });
}

async function waitingSignals(db: Db, stream: Stream, limit: number, column = '*'): Promise<StoredSignal[]> {
  const { passed_over, position, claims_version } = stream;
  const oldest = () => signalsFor(db, stream).select<StoredSignal[]>(column).orderBy('version').limit(limit);
  const behind = passed_over.length > 0 ? await oldest().whereIn('version', passed_over) : [];
  const ahead = claims_version > position ? await oldest().where('version', '>', position) : [];
  return [...behind, ...ahead].slice(0, limit);
}
