import { randomInt } from 'node:crypto';
import { domainOf } from '../../platform/addresses.ts';
import { DAY, now } from '../../platform/clock.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import { hashSecret } from '../../platform/secrets.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { holderOf } from '../organizations/domain-holders.ts';
import { findUserByEmail } from '../users/model.ts';

/**
 * A six-digit code stands for a mailed link, in the browser that asked for it. Wrong guesses are counted for the
 * address, for good: neither a new code, nor time, nor a right guess clears them, only the use of a link.
 */

const MAX_WRONG_GUESSES = 10;
// Any address on an organization's domain may get its owner in, so those that nobody has proved share a count as well.
const MAX_FOR_A_DOMAIN = 100;
const DOMAIN_IS_OPEN = `${MAX_FOR_A_DOMAIN} > (SELECT coalesce(sum(wrong_guesses), 0) FROM mailed_codes others
  WHERE others.domain_hash = mailed_codes.domain_hash AND others.guessed_at > ?)`;

interface Code {
  link_hash: Buffer;
  wrong_guesses: number;
  guessed_at: number | null;
}

const addressHash = ({ vault, issuer }: IssuerWork, email: string): string =>
  vault.mac(`code address ${issuer.id}`, email);
const codeHash = ({ vault }: IssuerWork, email: string, browser: string, code: string): string =>
  vault.mac('mailed code', JSON.stringify([email, browser, code]));

async function domainHash(work: IssuerWork, email: string): Promise<string | null> {
  const isShared = (await holderOf(work, domainOf(email))) && !(await findUserByEmail(work, email))?.email_verified;
  return isShared ? work.vault.mac(`code domain ${work.issuer.id}`, domainOf(email)) : null;
}

function codeOf(work: IssuerWork, email: string): Rows<Code> {
  return rowsOf(work.db, 'mailed_codes', { issuer_id: work.issuer.id, address_hash: addressHash(work, email) });
}

function usableCodeOf(work: IssuerWork, email: string): Rows<Code> {
  return codeOf(work, email)
    .where('wrong_guesses', '<', MAX_WRONG_GUESSES)
    .whereRaw(DOMAIN_IS_OPEN, [now() - DAY]);
}

/** In place of any earlier one. Undefined while the address's codes are off. */
export async function issueCode(
  work: IssuerWork,
  email: string,
  browser: string,
  link: string,
  lifetime: number,
): Promise<string | undefined> {
  const code = String(randomInt(1_000_000)).padStart(6, '0');
  const columns = {
    code_hash: codeHash(work, email, browser, code),
    link_hash: hashSecret(new URL(link).searchParams.get('token') ?? ''),
    domain_hash: await domainHash(work, email),
    expires_at: now() + lifetime,
  };
  await work
    .db('mailed_codes')
    .insert({ issuer_id: work.issuer.id, address_hash: addressHash(work, email), ...columns })
    .onConflict(['issuer_id', 'address_hash'])
    .merge(columns);
  return (await usableCodeOf(work, email).first()) && code;
}

/** The hash of the code's link, if it is right. One statement judges and counts, so guesses cannot outrun the count. */
export async function guessCode(
  work: IssuerWork,
  email: string,
  browser: string,
  code: string,
): Promise<Buffer | undefined> {
  const isRight = work.db.raw('(code_hash = ? AND expires_at > ?)', [codeHash(work, email, browser, code), now()]);
  const [row]: (Code & { is_right: boolean })[] = await usableCodeOf(work, email)
    .update({
      guessed_at: now(),
      wrong_guesses: work.db.raw('wrong_guesses + CASE WHEN ? THEN 0 ELSE 1 END', [isRight]),
    })
    .returning(['link_hash', work.db.raw('? AS is_right', [isRight])] as string[]);
  return row?.is_right ? row.link_hash : undefined;
}

export async function codesAreOff(work: IssuerWork, email: string): Promise<boolean> {
  return Boolean(await codeOf(work, email).where('wrong_guesses', '>=', MAX_WRONG_GUESSES).first());
}

/** The code that is out stays dead, since some of the guesses were at it. */
export async function turnCodesOn(work: IssuerWork, email: string): Promise<void> {
  await codeOf(work, email).where('wrong_guesses', '>', 0).delete();
}
