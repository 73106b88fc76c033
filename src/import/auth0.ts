import { invalidField } from '../http/errors.ts';
import { toPhcBase64 } from '../model/users/hash-formats.ts';
import { isJsonObject, type JsonObject } from '../platform/json.ts';
import { asList, asObject, asText, isNo } from './values.ts';
import { orWarn, SECOND_FACTOR, type Warning } from './warnings.ts';

function bytesOf({ value, encoding = 'utf8' }: JsonObject): string {
  if (typeof value === 'string' && (encoding === 'utf8' || encoding === 'hex' || encoding === 'base64')) {
    return toPhcBase64(Buffer.from(value, encoding));
  }
  throw invalidField('custom_password_hash', 'needs a hash and a salt, each in utf8, hex or base64');
}

function customHash(custom: JsonObject): unknown {
  const part = (name: string): JsonObject => asObject(custom[name], `custom_password_hash.${name}`) ?? {};
  const { algorithm, cost = 16_384, blockSize = 8, parallelization = 1 } = custom;
  if ((part('password').encoding ?? 'utf8') !== 'utf8') {
    throw invalidField('custom_password_hash', 'must be of a password in utf8');
  }
  if (algorithm === 'scrypt') {
    const [n, r, p] = [cost, blockSize, parallelization].map((value) => asText(value, 'custom_password_hash'));
    return `$scrypt$n=${n},r=${r},p=${p}$${bytesOf(part('salt'))}$${bytesOf(part('hash'))}`;
  }
  if (algorithm !== 'argon2' && algorithm !== 'bcrypt' && algorithm !== 'pbkdf2') {
    throw invalidField('custom_password_hash', 'must use bcrypt, argon2, scrypt or pbkdf2');
  }
  if (custom.salt || !part('hash').value) {
    throw invalidField(
      'custom_password_hash',
      `must have the whole ${algorithm} hash in hash.value, and no other salt`,
    );
  }
  return part('hash').value;
}

/** Turns the fields of Auth0's hash export and of its bulk-import format into Muster's columns. */
export function fromAuth0(record: JsonObject, warnings: Warning[]): JsonObject {
  const { _id, alt_id, identifiers, custom_password_hash, mfa_factors, multifactor, ...fields } = record;
  const key = isJsonObject(_id) && orWarn(warnings, 'value_dropped', () => asText(alt_id ?? _id.$oid, '_id'));
  if (key) fields.user_id ??= `auth0|${key}`;
  // The hash export may have the address only here.
  const listed = orWarn(warnings, 'value_dropped', () => asList(identifiers, 'identifiers'));
  const address: JsonObject | undefined = listed
    ? listed.filter(isJsonObject).find(({ type }) => type === 'email')
    : { verified: false };
  if (address) {
    fields.email ??= address.value;
    fields.email_verified ??= address.verified;
  }
  orWarn(warnings, 'password_dropped', () => {
    const custom = asObject(custom_password_hash, 'custom_password_hash');
    if (custom) fields.password_hash ??= customHash(custom);
  });
  if (!isNo(mfa_factors ?? multifactor)) warnings.push(SECOND_FACTOR);
  return fields;
}
