import { isJsonObject, type JsonObject } from '../platform/json.ts';

/** Turns the fields of Clerk's CSV export, and of a user from its API, into Muster's columns. */
export function fromClerk(record: JsonObject): JsonObject {
  if (typeof record.primary_email_address === 'string') {
    const { verified_email_addresses: verified, unverified_email_addresses: unverified, ...fields } = record;
    if (verified === undefined && unverified === undefined) return record;
    const proved = typeof verified === 'string' ? verified.toLowerCase().split(/[\s|,;]+/) : [];
    return { email_verified: proved.includes(record.primary_email_address.trim().toLowerCase()), ...fields };
  }
  if (!record.primary_email_address_id || !Array.isArray(record.email_addresses)) return record;
  const { email_addresses, primary_email_address_id: primaryId, ...fields } = record;
  const primary = email_addresses.filter(isJsonObject).find(({ id }) => id === primaryId);
  const email_verified = isJsonObject(primary?.verification) && primary.verification.status === 'verified';
  return { email: primary?.email_address, email_verified, ...fields };
}
