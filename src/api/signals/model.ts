import { found } from '../../http/errors.ts';
import { claimsVersionSql } from '../../journal/claims-version.ts';
import type { Signal } from '../../journal/signals.ts';
import { SIGNAL_SCOPES } from '../../model/clients/model.ts';
import type { ClientSettings } from '../../model/clients/schemas.ts';
import type { Site } from '../../model/sites/site.ts';
import { now, SECOND } from '../../platform/clock.ts';
import { type Db, type Rows, rowsOf } from '../../platform/database.ts';
import { EVENT_URIS, SSF_PATHS } from '../../sdk/verify/protocol.ts';
import { POLL, PUSH, SIGNALS_KEPT_FOR, type StatusChange } from './schemas.ts';

/** A client that may manage or read streams, at the address where it asked. */
export interface Receiver {
  site: Site;
  clientId: string;
}

export interface Stream {
  id: string;
  issuer_id: string;
  client_id: string;
  domain: string;
  org_id: string | null;
  description: string | null;
  events_requested: string[] | null;
  skip_additions: boolean;
  status: StatusChange['status'];
  status_reason: string | null;
  position: number;
  passed_over: number[];
  verifications: { jti: string; state?: string; created_at: number }[];
  push_url: string | null;
  push_authorization: Buffer | null;
  push_failures: number;
  inactivity_timeout: number;
  updated_at: number;
  /** These four are read with the row, and never cached. */
  client: ClientSettings;
  client_updated_at: number;
  claims_version: number;
  sweeping_version: number | null;
}

export const DEAD_SIGNAL_ROWS = {
  signal_streams: 'expires_at <= :now',
  signals: `created_at <= CAST(:now AS bigint) - ${SIGNALS_KEPT_FOR}`,
};

export const authorizationPurpose = (streamId: string): string => `stream authorization ${streamId}`;

export function streamsWhere(db: Db, owner: object): Rows<Stream> {
  return rowsOf<Stream>(db, 'signal_streams as s', owner)
    .join('clients as c', { 'c.issuer_id': 's.issuer_id', 'c.id': 's.client_id' })
    .whereRaw('coalesce(s.expires_at > ?, true)', [now()])
    .select('s.*', 'c.settings as client', 'c.updated_at as client_updated_at')
    .select(db.raw(`${claimsVersionSql('s.issuer_id')} AS claims_version`))
    .select(db.raw('(SELECT sweeping_version FROM claims_versions WHERE issuer_id = s.issuer_id)'));
}

export function streamsOf(db: Db, { site, clientId }: Receiver): Rows<Stream> {
  return streamsWhere(db, { 's.issuer_id': site.issuer.id, 's.client_id': clientId, 's.domain': site.domain });
}

export async function getStream(db: Db, receiver: Receiver, id: string, lock = false): Promise<Stream> {
  const stream = streamsOf(db, receiver).where('s.id', id).first();
  return found(await (lock ? stream.forNoKeyUpdate('s') : stream), 'stream');
}

/** Every save is a sign of life, which puts off the stream's expiry. */
export async function saveStream(db: Db, stream: Stream, changes: Partial<Stream> = {}): Promise<Stream> {
  const saved = { ...stream, ...changes };
  await db('signal_streams')
    .where({ id: stream.id })
    .update({
      ...changes,
      passed_over: JSON.stringify(saved.passed_over),
      verifications: JSON.stringify(saved.verifications),
      expires_at: saved.push_url ? null : now() + saved.inactivity_timeout * SECOND,
    });
  return saved;
}

export function isFlowing({ status, client }: Stream): boolean {
  return status === 'enabled' && client.scopes.some((scope) => SIGNAL_SCOPES.includes(scope));
}

export function revisionOf(stream: Stream): string | undefined {
  const { updated_at, client_updated_at, sweeping_version } = stream;
  return isFlowing(stream) ? [updated_at, client_updated_at, sweeping_version].filter(Boolean).join('.') : undefined;
}

/** Null when the stream hears of every organization. */
export function organizationsHeard({ client, org_id }: Stream): string[] | null {
  const { mode, ids } = client.organizations;
  const allowed = mode === 'all' ? null : mode === 'allowlist' ? ids : [];
  return org_id ? [org_id].filter((id) => allowed?.includes(id) ?? true) : allowed;
}

export function typesDelivered({ events_requested }: Stream): Signal['type'][] {
  const types = Object.keys(EVENT_URIS) as Signal['type'][];
  return types.filter((type) => events_requested?.includes(EVENT_URIS[type]) ?? true);
}

export function presentStream({ site }: Receiver, stream: Stream): Record<string, unknown> {
  return {
    stream_id: stream.id,
    iss: site.url,
    aud: stream.client_id,
    delivery: stream.push_url
      ? { method: PUSH, endpoint_url: stream.push_url }
      : { method: POLL, endpoint_url: `${site.url}${SSF_PATHS.poll}/${stream.id}` },
    events_supported: Object.values(EVENT_URIS),
    events_requested: stream.events_requested ?? undefined,
    events_delivered: typesDelivered(stream).map((type) => EVENT_URIS[type]),
    description: stream.description ?? undefined,
    inactivity_timeout: stream.push_url ? undefined : stream.inactivity_timeout,
    skip_additions: stream.skip_additions || undefined,
  };
}

export function presentStatus({ id, status, status_reason }: Stream): object {
  return { stream_id: id, status, reason: status_reason ?? undefined };
}
