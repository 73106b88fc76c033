import { invalidField } from '../http/errors.ts';
import { firebaseText, fromFirebaseParts } from '../model/users/hash-formats.ts';
import type { JsonObject } from '../platform/json.ts';
import type { FirebaseConfig } from './firebase-config.ts';
import { asObject, asText, isBlank } from './values.ts';
import { orWarn, type Warning } from './warnings.ts';

function hashOf(hash: unknown, salt: unknown, config: FirebaseConfig | undefined): string {
  if (!config) throw invalidField('passwordHash', 'is Firebase’s, and needs --firebase-hash-config');
  const { signerKey, separator, rounds, memoryCost } = config;
  const parts = { hash: asText(hash, 'passwordHash'), salt: asText(salt, 'salt'), signerKey, separator };
  if (!parts.salt) throw invalidField('salt', 'is missing');
  const read = fromFirebaseParts({ N: 2 ** memoryCost, r: rounds, p: 1 }, parts);
  if (!read) throw invalidField('passwordHash', 'is not as long as the signer key, so one of them is not whole');
  return firebaseText(read);
}

/** Turns the fields of `firebase auth:export`, and of the Admin SDK's users, into Muster's columns. */
export function fromFirebase(record: JsonObject, config: FirebaseConfig | undefined, warnings: Warning[]): JsonObject {
  if (!('localId' in record || 'passwordSalt' in record)) return record;
  const { localId, passwordHash, salt, passwordSalt, customAttributes, customClaims, ...fields } = record;
  const claims = (): unknown => asObject(customAttributes ?? customClaims, 'customAttributes');
  const hash = (): string => hashOf(passwordHash, salt ?? passwordSalt, config);
  return {
    id: localId,
    // Firebase may leave out what is false.
    emailVerified: false,
    password_hash: isBlank(passwordHash) ? undefined : orWarn(warnings, 'password_dropped', hash),
    'metadata.customAttributes': orWarn(warnings, 'value_dropped', claims),
    ...fields,
  };
}
