import { invalidField } from '../http/errors.ts';
import { checkStorable } from '../http/validate.ts';
import { toPhcBase64 } from '../model/users/hash-formats.ts';
import { isJsonObject, type JsonObject } from '../platform/json.ts';
import type { Entry, Joining } from './entry.ts';
import { readNamed } from './joinings.ts';
import { asBoolean, asList, asObject, asText, isNo } from './values.ts';
import { orWarn, SECOND_FACTOR, type Warning } from './warnings.ts';

const ARGON2_VERSIONS: Record<string, number> = { '1.0': 16, '1.3': 19 };

// Keycloak's own bookkeeping, which would only crowd the list of ignored columns.
const INTERNAL = ['createdTimestamp', 'totp', 'disableableCredentialTypes', 'notBefore', 'access'];

function hashOf(credential: JsonObject): string {
  // Before version 8, these stood in the credential itself.
  const secret = asObject(credential.secretData, 'secretData') ?? {
    ...credential,
    value: credential.hashedSaltedValue,
  };
  const data = asObject(credential.credentialData, 'credentialData') ?? credential;
  const algorithm = asText(data.algorithm, 'credentialData.algorithm');
  const iterations = asText(data.hashIterations, 'credentialData.hashIterations');
  const value = asText(secret.value, 'secretData.value');
  if (!value || !algorithm)
    throw invalidField('credentials', 'must hold a password’s hash, as "kc.sh export" writes it');
  const salted = [asText(secret.salt, 'secretData.salt') ?? '', value]
    .map((base64) => toPhcBase64(Buffer.from(base64, 'base64')))
    .join('$');
  if (/^pbkdf2(-sha\d+)?$/.test(algorithm)) return `$${algorithm}$i=${iterations}$${salted}`;
  if (algorithm === 'bcrypt') return value;
  if (algorithm !== 'argon2') throw invalidField('credentials', 'must use argon2, pbkdf2 or bcrypt');
  const parameters = asObject(data.additionalParameters, 'additionalParameters') ?? {};
  const [type, version = '', memory, lanes] = ['type', 'version', 'memory', 'parallelism'].map((name) =>
    asText(asList(parameters[name], name)[0], name),
  );
  return `$argon2${type}$v=${ARGON2_VERSIONS[version]}$m=${memory},t=${iterations},p=${lanes}$${salted}`;
}

/** Turns the fields of a Keycloak user into Muster's columns. */
export function fromKeycloak(record: JsonObject, warnings: Warning[]): JsonObject {
  const { credentials, requiredActions, attributes, realmRoles, clientRoles, groups, ...rest } = record;
  if (Object.keys(rest).length === Object.keys(record).length) return record;
  const fields = Object.fromEntries(Object.entries(rest).filter(([name]) => !INTERNAL.includes(name)));
  orWarn(warnings, 'password_dropped', () => {
    const held = asList(credentials, 'credentials').filter(isJsonObject);
    const password = held.find(({ type }) => typeof type === 'string' && type.toLowerCase() === 'password');
    const others = held.filter((credential) => credential !== password && credential.type !== 'password-history');
    if (others.length > 0) warnings.push(SECOND_FACTOR);
    if (password && (password.temporary || asList(requiredActions, 'requiredActions').includes('UPDATE_PASSWORD'))) {
      // Whoever set it knows it, and here it would never expire.
      warnings.push({ kind: 'password_dropped', cause: 'had to change their password, so it is not imported' });
    } else if (password) {
      fields.password_hash = hashOf(password);
    }
  });
  for (const [name, value] of Object.entries({ attributes, realmRoles, clientRoles, groups })) {
    if (value && (typeof value !== 'object' || Object.keys(value).length > 0)) fields[`metadata.${name}`] = value;
  }
  return fields;
}

export function usernameIn(realm: string, given: unknown): string | undefined {
  const username = asText(given, 'username');
  if (username === undefined) return undefined;
  const qualified = `${realm}/${username.toLowerCase()}`;
  if (qualified.length > 600) throw invalidField('username', 'is too long');
  checkStorable(qualified, ['username'], 'username');
  return qualified;
}

export function readOrganization(fields: JsonObject): Entry {
  const { id, name, alias, description, enabled, attributes, domains, identityProviders, groups } = fields;
  const warnings: Warning[] = [];
  const metadata = isNo(attributes) ? {} : { attributes };
  const named = readNamed({ id, name, slug: alias, description, metadata }, warnings);
  if (!isNo(domains) || !isNo(identityProviders)) {
    warnings.push({
      kind: 'sso_dropped',
      cause: `"${named.name}" had domains or an identity provider, which are not imported`,
    });
  }
  if (!isNo(groups))
    warnings.push({ kind: 'value_dropped', cause: `"${named.name}" had groups, which are not imported` });
  return { joinings: [{ organization: { ...named, suspended: asBoolean(enabled, 'enabled') === false } }], warnings };
}

export function readMember(realm: string, member: unknown, joining: Joining): Entry {
  const username = usernameIn(realm, asObject(member, 'members')?.username);
  if (!username) throw invalidField('members', 'must each have a username');
  return { username, joinings: [{ ...joining, inRealm: true }], warnings: [] };
}
