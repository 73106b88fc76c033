import { now } from '../../platform/clock.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import { hashSecret, newSecret } from '../../platform/secrets.ts';
import type { IssuerWork } from '../issuers/model.ts';
import type { Site } from '../sites/site.ts';
import { turnCodesOn } from './codes.ts';

/** Each purpose is also the path of the page that the link opens. */
export type MailedPurpose = '/reset-password' | '/magic-link' | '/verify-email' | '/confirm-email';
export type LinkPurpose = MailedPurpose | '/console/welcome';

/** A one-time link that proves an address. The one that makes the first operator has none. */
export interface Link {
  hash: Buffer;
  issuer_id: string;
  domain: string;
  purpose: LinkPurpose;
  email: string;
  user_id: string | null;
  /** Sealed. */
  flow: string | null;
  created_at: number;
  expires_at: number;
  used_at: number | null;
  /** It was reached by its code, and not opened. */
  byCode?: true;
}

interface NewLink extends Pick<Link, 'purpose' | 'email' | 'user_id'> {
  lifetime: number;
  flow?: string;
}

export function linksOf({ db, issuer }: IssuerWork): Rows<Link> {
  return rowsOf(db, 'links', { issuer_id: issuer.id });
}

/** Returns the link's address, which is the only place where its token is ever in clear. */
export async function createLink(work: IssuerWork, site: Site, { lifetime, ...fields }: NewLink): Promise<string> {
  const token = newSecret('hex');
  const where = { hash: hashSecret(token), issuer_id: work.issuer.id, domain: site.domain };
  await work.db('links').insert({ ...fields, ...where, created_at: now(), expires_at: now() + lifetime });
  return `${site.url}${fields.purpose}?token=${token}`;
}

export function findLink(work: IssuerWork, site: Site, purpose: LinkPurpose, token: string): Promise<Link | undefined> {
  return linksOf(work)
    .where({ domain: site.domain, purpose })
    .where('hash', hashSecret(token))
    .where('expires_at', '>', now())
    .first();
}

/** One conditional write decides who used it. Its fellows, sent to the same address for the same purpose, go too. */
export async function spendLink(work: IssuerWork, { hash, email, purpose, byCode }: Link): Promise<boolean> {
  const spent = await linksOf(work)
    .where({ email, purpose, used_at: null })
    .update({ used_at: now() })
    .returning('hash');
  const isOurs = spent.some((link) => link.hash.equals(hash));
  if (isOurs && !byCode) await turnCodesOn(work, email);
  return isOurs;
}
