import { conflict } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { DAY, HOUR, MINUTE, now } from '../../platform/clock.ts';
import type { Job } from '../../platform/jobs.ts';
import type { Platform } from '../../platform/platform.ts';
import { transact } from '../../platform/work.ts';
import { DEFAULT_SETTINGS, type Issuer, type IssuerWork, inIssuer, presentIssuer } from './model.ts';
import { generateSigningKeys, keysCacheKey, publishedKeys, type SigningKey, storeSigningKeys } from './signing-keys.ts';

// Longer than clients keep a key set: we ask for five minutes, and libraries commonly take up to an hour.
const PUBLISH_AHEAD = HOUR;
// Past the longest token, and past a sign-in's life, so that an old ID token still works as a hint at logout.
const KEEP_AFTER = 15 * DAY;

/** Publishes new keys now, signs with them later, and retires the old last. `immediate` is for a key that has leaked. */
export async function rotateSigningKeys(work: IssuerWork, keys: SigningKey[], immediate: boolean): Promise<void> {
  const { db, issuer } = work;
  const old = () => db('signing_keys').where({ issuer_id: issuer.id });
  const signsFrom = immediate ? now() : now() + PUBLISH_AHEAD;
  if (immediate) await old().delete();
  if (await old().where('signs_from', '>', now()).first())
    throw conflict('New keys are already published, and will start signing within the hour.');
  await old()
    .whereNull('retires_at')
    .update({ retires_at: signsFrom + KEEP_AFTER });
  await storeSigningKeys(work, issuer.id, keys, signsFrom);
  await recordEvent(work, 'issuer.updated', {
    ...presentIssuer(work, issuer),
    signing_keys: keys.map(({ kid }) => kid),
  });
  work.afterCommit(({ cache }) => cache.forget(keysCacheKey(issuer.id)));
}

interface KeyState {
  kid: string;
  alg: string;
  status: 'next' | 'signing' | 'retiring';
  signs_from: number;
  retires_at: number | null;
}

export async function signingKeyStates({ db, issuer }: IssuerWork): Promise<KeyState[]> {
  const keys = await publishedKeys(db, issuer.id);
  return keys.map(({ kid, alg, signs_from, retires_at }) => {
    const signs = keys.find((key) => key.alg === alg)?.kid === kid;
    return { kid, alg, status: signs ? 'signing' : signs_from > now() ? 'next' : 'retiring', signs_from, retires_at };
  });
}

export function keyRotationJob(platform: Platform): Job {
  return { name: 'key rotation', interval: 10 * MINUTE, run: () => rotateOneDue(platform) };
}

async function rotateOneDue(platform: Platform): Promise<boolean> {
  const dueIssuers = (db: Platform['db']) =>
    db<Issuer>('issuers')
      .whereNull('deleted_at')
      .whereRaw(
        `(SELECT max(created_at) FROM signing_keys WHERE issuer_id = issuers.id)
           < :now - ${DAY}::bigint * nullif(coalesce(settings->'key_rotation_days', :usual), 'null')::bigint`,
        { now: now(), usual: String(DEFAULT_SETTINGS.key_rotation_days) },
      );
  const due = await dueIssuers(platform.db).first();
  if (!due) return false;
  const keys = await generateSigningKeys();
  await transact(platform, async (work) => {
    // Looked at again under the lock, since every replica runs this job.
    await work.db('issuers').where({ id: due.id }).forNoKeyUpdate();
    if (await dueIssuers(work.db).where({ id: due.id }).first())
      await rotateSigningKeys(inIssuer(work, due), keys, false);
  });
  return true;
}
