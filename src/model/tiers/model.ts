import { found } from '../../http/errors.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import type { IssuerWork } from '../issuers/model.ts';

/** Limits and entitlements that organizations share, by reference. Null is no limit. */
export interface Tier {
  issuer_id: string;
  id: string;
  name: string;
  default_max_services: number | null;
  default_max_users: number | null;
  entitlements: string[];
  /** The tier that organizations made by users start on. An issuer has exactly one. */
  is_default: boolean;
  created_at: number;
  updated_at: number;
}

export function tiersOf({ db, issuer }: IssuerWork): Rows<Tier> {
  return rowsOf(db, 'tiers', { issuer_id: issuer.id });
}

export async function getTier(work: IssuerWork, { tier_id }: { tier_id: string }, lock: boolean): Promise<Tier> {
  const tier = tiersOf(work).where({ id: tier_id }).first();
  return found(await (lock ? tier.forUpdate() : tier), 'tier');
}
