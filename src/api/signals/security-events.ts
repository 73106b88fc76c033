import { isSweeping, type StoredSignal } from '../../journal/signals.ts';
import { signJwt } from '../../model/issuers/sign.ts';
import { cachedSigningKeys } from '../../model/issuers/signing-keys.ts';
import { toSeconds } from '../../platform/clock.ts';
import type { Platform } from '../../platform/platform.ts';
import { EVENT_URIS, SET_TYPE, type Subject } from '../../sdk/verify/protocol.ts';
import type { Stream } from './model.ts';

const VERIFICATION = 'https://schemas.openid.net/secevent/ssf/event-type/verification';

/** A SET's claims (RFC 8417), which are the same each time that it is offered. SSF forbids `sub` and `exp`. */
export interface SecurityEvent {
  jti: string;
  iat: number;
  txn: string;
  sub_id: object;
  events: Record<string, object>;
}

export const signalJti = (stream: Stream, version: number): string => `${stream.id}.${version}`;

export function subjectOf(iss: string, signal: StoredSignal): Subject {
  const opaque = (id: string | null | undefined) => (id ? { format: 'opaque' as const, id } : undefined);
  return {
    format: 'complex',
    user: signal.member_id ? { format: 'iss_sub', iss, sub: signal.member_id } : undefined,
    tenant: opaque(signal.org_id),
    group: opaque(signal.group_id),
    session: opaque(signal.session_id),
    application: opaque(signal.client_id),
  };
}

export function signalEventOf(stream: Stream, iss: string, signal: StoredSignal): SecurityEvent {
  const { type, version: claims_version, outdates } = signal;
  const iat = toSeconds(signal.created_at);
  // An entry's new value depends on the client and the sign-in, so it is given only when there is none.
  const claims = { claims_version, organizations: signal.removes_entry ? [] : undefined };
  return {
    jti: signalJti(stream, claims_version),
    iat,
    txn: signal.event_id ?? `${stream.issuer_id}.${claims_version}`,
    sub_id: isSweeping(signal) ? { format: 'opaque', id: stream.issuer_id } : subjectOf(iss, signal),
    events: {
      [EVENT_URIS[type]]: {
        event_timestamp: iat,
        initiating_entity: signal.initiator,
        reason_admin: { en: signal.reason },
        claims: type === 'token-claims-change' ? claims : undefined,
        claims_version,
        outdates,
      },
    },
  };
}

export function verificationEventOf(stream: Stream, asked: Stream['verifications'][number]): SecurityEvent {
  const { jti, state, created_at } = asked;
  const sub_id = { format: 'opaque', id: stream.id };
  return { jti, iat: toSeconds(created_at), txn: jti, sub_id, events: { [VERIFICATION]: { state } } };
}

export async function signEvent(
  platform: Platform,
  stream: Stream,
  iss: string,
  event: SecurityEvent,
): Promise<string> {
  const keys = await cachedSigningKeys(platform, stream.issuer_id);
  return signJwt(keys, stream.client.response_signature_alg, SET_TYPE, { iss, aud: stream.client_id, ...event });
}
