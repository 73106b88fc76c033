import type { Db } from './database.ts';
import { hashSecret } from './secrets.ts';

/** True for the first caller with this value, on whichever replica. It is remembered until `expiresAt`. */
export async function spendOnce(db: Db, value: string, expiresAt: number): Promise<boolean> {
  const row = { hash: hashSecret(value), expires_at: expiresAt };
  return (await db('spent_values').insert(row).onConflict().ignore().returning('hash')).length === 1;
}
