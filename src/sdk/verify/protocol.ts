/** What the transmitter and the verifier must agree on. It lives here because the verifier imports nothing of the server. */

export const EVENT_URIS = {
  'token-claims-change': 'https://schemas.openid.net/secevent/caep/event-type/token-claims-change',
  'session-revoked': 'https://schemas.openid.net/secevent/caep/event-type/session-revoked',
};

export const SSF_PATHS = {
  streams: '/ssf/streams',
  status: '/ssf/status',
  verification: '/ssf/verification',
  poll: '/ssf/poll',
  backlog: '/ssf/backlog',
};

export const SET_TYPE = 'secevent+jwt';

/** On a poll's answer while the stream is enabled. It changes whenever what the stream carries may have. */
export const REVISION_HEADER = 'muster-stream-revision';

/** A part of the tokens that were issued before a change. `docs/signals.md` says what each word takes in. */
export type Outdated =
  | 'token'
  | 'online_token'
  | 'entry'
  | 'user_entry'
  | 'single_factor'
  | `amr:${string}`
  | 'name'
  | 'slug'
  | 'groups'
  | `group:${string}`
  | `scope:${string}`;

interface Opaque {
  format: 'opaque';
  id: string;
}

export interface Subject {
  format: 'complex';
  user?: { format: 'iss_sub'; iss: string; sub: string };
  tenant?: Opaque;
  group?: Opaque;
  session?: Opaque;
  application?: Opaque;
}

export interface Change {
  claims_version: number;
  sub_id: Subject;
  outdates: Outdated[];
}

/** One page, newest first. With the pages before it, it holds every outdating change above `complete_after`. */
export interface Backlog {
  changes: Change[];
  complete_after: number;
  has_more: boolean;
  /** The only organizations that the stream tells of; null when it tells of all. */
  organizations: string[] | null;
  revision?: string;
}
