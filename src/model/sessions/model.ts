import Type, { type Static } from 'typebox';
import { Id, Nullable, Shape, Time, timestamps } from '../../http/schema.ts';
import { DAY, now } from '../../platform/clock.ts';
import { type Db, type Rows, rowsOf } from '../../platform/database.ts';
import type { JsonObject } from '../../platform/json.ts';
import { hashSecret } from '../../platform/secrets.ts';
import { isConnection, type SignIn, type SignInMethod } from '../assurance/assurance.ts';
import type { IssuerWork } from '../issuers/model.ts';
import type { Site } from '../sites/site.ts';

export const SESSION_COOKIE = 'muster_session';

/** A browser stays signed in this long after it last authorized an app. */
export const SESSION_LIFETIME = 14 * DAY;

export interface Session {
  issuer_id: string;
  id: string;
  user_id: string;
  domain: string;
  cookie_hash: Buffer;
  methods: SignInMethod[];
  authenticated_at: number;
  factor_shown_at: number | null;
  ip: string | null;
  user_agent: string | null;
  client_ids: string[];
  form_state: JsonObject | null;
  active_org_id: string | null;
  created_at: number;
  updated_at: number;
  expires_at: number;
}

export const SessionView = Shape(
  {
    id: Id('ses'),
    user_id: Id('usr'),
    methods: Type.Array(Type.String()),
    authenticated_at: Time,
    ip: Nullable(Type.String()),
    user_agent: Nullable(Type.String()),
    ...timestamps,
    expires_at: Time,
  },
  { title: 'Session' },
);

/** A sign-in whose cookie has run out still counts while tokens that came from it live. */
export function sessionsOf({ db, issuer }: IssuerWork, userId: string): Rows<Session> {
  return rowsOf<Session>(db, 'sessions', { issuer_id: issuer.id, user_id: userId }).whereRaw(
    `(expires_at > :now OR ${HAS_LIVE_TOKENS})`,
    { now: now() },
  );
}

export const HAS_LIVE_TOKENS = `EXISTS (
  SELECT FROM grants g
  WHERE (g.issuer_id, g.user_id, g.session_id) = (sessions.issuer_id, sessions.user_id, sessions.id)
    AND g.expires_at > :now)`;

export async function findSession(db: Db, site: Site, cookie: string | undefined): Promise<Session | undefined> {
  if (!cookie) return undefined;
  return db<Session>('sessions')
    .where({ issuer_id: site.issuer.id, domain: site.domain })
    .where('cookie_hash', hashSecret(cookie))
    .where('expires_at', '>', now())
    .first();
}

export function presentSession(session: Session): Static<typeof SessionView> {
  const { id, user_id, methods, authenticated_at, ip, user_agent, created_at, updated_at, expires_at } = session;
  return {
    id,
    user_id,
    methods: methods.map((method) => (isConnection(method) ? 'sso' : method)),
    authenticated_at,
    ip,
    user_agent,
    created_at,
    updated_at,
    expires_at,
  };
}

export async function signInOfSession(db: Db, { issuer_id, user_id, methods }: Session): Promise<SignIn> {
  const { email } = await db('users').where({ issuer_id, id: user_id }).first<{ email: string }>('email');
  return { email, methods };
}
