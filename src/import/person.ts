import { invalidField } from '../http/errors.ts';
import { checkStorable, validate } from '../http/validate.ts';
import { checkedHash } from '../model/users/hashes.ts';
import { requireEmail } from '../model/users/model.ts';
import { NewUser } from '../model/users/schemas.ts';
import { given, isJsonObject, type JsonObject, mergePatch } from '../platform/json.ts';
import { fromAuth0 } from './auth0.ts';
import { isoDate } from './dates.ts';
import type { Entry } from './entry.ts';
import { CLAIMS, type Column, columnFor, isStandIn } from './file/columns.ts';
import { readJoinings } from './joinings.ts';
import { fromKeycloak, usernameIn } from './keycloak.ts';
import { asBoolean, asObject, asText, isBlank } from './values.ts';

type Columns = Partial<Record<Column, unknown>>;

// Auth0's two are kept apart, because its users could write one of them.
const METADATA_COLUMN = /^(?:metadata\.(.+)|((?:app|user)_metadata(?:\..+)?))$/i;

function sortFields(record: JsonObject, ignore: (name: string) => void): { columns: Columns; metadata: JsonObject } {
  const { profile, ...rest } = record;
  const fields = isJsonObject(profile) ? [...Object.entries(profile), ...Object.entries(rest)] : Object.entries(record);
  const columns: Columns = {};
  let metadata: JsonObject = {};
  const standIns: [string, Column, unknown][] = [];
  for (const [name, value] of fields) {
    if (isBlank(value)) continue;
    const column = columnFor(name);
    const [, own, auth0] = (!column && METADATA_COLUMN.exec(name.trim())) || [];
    const path = own ?? auth0?.replace(/^\w+/, (root) => root.toLowerCase());
    if (path) {
      const inner = auth0 && !path.includes('.') ? asObject(value, path) : value;
      const nested = path.split('.', 20).reduceRight((child, key) => ({ [key]: child }), inner);
      checkStorable(nested, ['metadata'], 'metadata');
      metadata = mergePatch(metadata, nested as JsonObject);
    } else if (!column) {
      ignore(name);
    } else if (isStandIn(name)) {
      standIns.push([name, column, value]);
    } else if (column in columns && columns[column] !== value) {
      throw invalidField(column, 'is given twice, differently');
    } else {
      columns[column] = value;
    }
  }
  for (const [name, column, value] of standIns) {
    columns[column] ??= value;
    if (columns[column] !== value) ignore(name);
  }
  return { columns, metadata };
}

function readProfile(columns: Columns): JsonObject {
  const profile: JsonObject = {};
  for (const claim of CLAIMS) {
    const read = claim === 'address' ? asAddress : claim === 'phone_number_verified' ? asBoolean : asText;
    const value = read(columns[claim], claim);
    if (value !== undefined) profile[claim] = value;
  }
  const { given_name, family_name, birthdate } = profile;
  if (given_name || family_name) profile.name ??= [given_name, family_name].filter(Boolean).join(' ');
  if (birthdate) profile.birthdate = isoDate(String(birthdate), 'birthdate');
  return profile;
}

function asAddress(value: unknown, field: string): JsonObject | undefined {
  return typeof value === 'string' && !value.startsWith('{') ? { formatted: value } : asObject(value, field);
}

function isBlocked(columns: Columns): boolean {
  const status = asText(columns.status, 'status') ?? 'active';
  const active = /^(active|enabled)$/i.test(status);
  if (!active && !/^(blocked|disabled|suspended|inactive|deactivated)$/i.test(status)) {
    throw invalidField('status', 'must be active or blocked');
  }
  const [blocked, enabled] = [asBoolean(columns.blocked, 'blocked'), asBoolean(columns.enabled, 'enabled')];
  return !active || blocked === true || enabled === false;
}

function readAddress({ email, preferred_username }: Columns): string {
  const isAddress = typeof preferred_username === 'string' && preferred_username.includes('@');
  const text = asText(email ?? (isAddress ? preferred_username : undefined), 'email');
  if (!text) throw invalidField('email', 'is missing');
  // As they come when copied from a link or from a mail.
  return requireEmail(text.replace(/^[^<>@]*<([^<>]+)>$/, '$1').replace(/^mailto:/i, ''), 'email');
}

/** One reading serves every source, since their fields do not clash. Throws if the row cannot be imported. */
export function readPerson(record: JsonObject, realm: string | undefined, ignore: (name: string) => void): Entry {
  if (record.serviceAccountClientId) {
    return { joinings: [], warnings: ['is a service account, which is not imported; make it an agent'] };
  }
  const warnings: string[] = [];
  const { columns, metadata } = sortFields(fromKeycloak(fromAuth0(record, warnings), warnings), ignore);
  const fields = {
    email: readAddress(columns),
    email_verified: asBoolean(columns.email_verified, 'email_verified'),
    password_hash: asText(columns.password_hash, 'password_hash'),
    profile: readProfile(columns),
    metadata: {
      ...asObject(columns.metadata, 'metadata'),
      ...metadata,
      ...given({ imported_id: asText(columns.id, 'id') }),
    },
  };
  validate('body', NewUser, fields);
  if (fields.password_hash) checkedHash(fields.password_hash);
  const joinings = readJoinings(columns);
  if (joinings.length === 0 && (columns.role ?? columns.scopes)) warnings.push('has a role but no organization');
  const username = realm === undefined ? undefined : usernameIn(realm, columns.preferred_username);
  return { person: { ...fields, blocked: isBlocked(columns) }, username, joinings, warnings };
}
