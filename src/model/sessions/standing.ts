import { now } from '../../platform/clock.ts';
import type { Db } from '../../platform/database.ts';
import type { Session } from './model.ts';

/**
 * A credential is checked when a request arrives, and may end before the request writes. So a change first proves that
 * it still stands, with locks that whatever would end it must wait for: the user's row, then the sign-in's, then the
 * token's. Whoever ends it then either comes first, or sees all that the change made.
 */

type SignInKey = Pick<Session, 'issuer_id' | 'id' | 'user_id'>;

export async function holdSignIn(db: Db, signIn: SignInKey): Promise<boolean> {
  return (await holdUser(db, signIn)) && ((await holdSession(db, signIn))?.expires_at ?? 0) > now();
}

/** An offline token outlives its sign-in's cookie, so here the sign-in need not be live. */
export async function holdAccessToken(
  db: Db,
  issuer_id: string,
  { id, user_id, session_id, parent_id }: { id: string; user_id: string; session_id: string; parent_id: string | null },
  jti: string,
): Promise<boolean> {
  const signIn = { issuer_id, id: session_id, user_id };
  if (!(await holdUser(db, signIn))) return false;
  await holdSession(db, signIn);
  // Parent first, which is the order in which a revocation takes them.
  if (parent_id) await db('grants').where({ issuer_id, id: parent_id }).forKeyShare().first('id');
  const token = db('grants as g').join('access_tokens as t', 't.grant_id', 'g.id');
  return Boolean(await token.where({ 'g.issuer_id': issuer_id, 'g.id': id, jti }).forKeyShare().first('jti'));
}

// Not shared: two changes that both went on to write to the user would deadlock.
async function holdUser(db: Db, { issuer_id, user_id }: SignInKey): Promise<boolean> {
  const user = db('users').where({ issuer_id, id: user_id, status: 'active', deleted_at: null });
  return Boolean(await user.forNoKeyUpdate().first('id'));
}

function holdSession(db: Db, { issuer_id, id, user_id }: SignInKey): Promise<{ expires_at: number } | undefined> {
  return db('sessions').where({ issuer_id, id, user_id }).forKeyShare().first('expires_at');
}
