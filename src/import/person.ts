import { invalidField } from '../http/errors.ts';
import { checkStorable } from '../http/validate.ts';
import { checkedHash } from '../model/users/hashes.ts';
import { requireEmail } from '../model/users/model.ts';
import { given, type JsonObject } from '../platform/json.ts';
import { fromAuth0 } from './auth0.ts';
import { Cells } from './cells.ts';
import { fromClerk } from './clerk.ts';
import { hasHappened } from './dates.ts';
import type { Entry, Person } from './entry.ts';
import { fromFirebase } from './firebase.ts';
import type { FirebaseConfig } from './firebase-config.ts';
import { readJoinings } from './joinings.ts';
import { fromKeycloak, usernameIn } from './keycloak.ts';
import { fittedMetadata } from './metadata.ts';
import { readProfile } from './profile.ts';
import { isBlocked, isDeleted } from './standing.ts';
import { fromSupabase } from './supabase.ts';
import { asBoolean, asObject, asText, isNo } from './values.ts';
import { orWarn, SECOND_FACTOR, type Warning } from './warnings.ts';

const MAX_HASH = 1024;
const MAX_ID = 1000;

export interface ReadOptions {
  /** Told of each field that means nothing here. */
  ignore(column: string): void;
  vouch?: boolean;
  firebase?: FirebaseConfig;
}

function readAddress(cells: Cells): string {
  const username = cells.all('preferred_username').find((name) => typeof name === 'string' && name.includes('@'));
  const text = asText(cells.one('email') ?? username, 'email');
  if (!text) throw invalidField('email', 'is missing');
  checkStorable(text, ['email'], 'email');
  // As they come when copied from a link or from a mail.
  return requireEmail(text.replace(/^[^<>@]*<([^<>]+)>$/, '$1').replace(/^mailto:/i, ''), 'email');
}

/** A proof that cannot be read is none. */
function readVerified(cells: Cells, warnings: Warning[]): boolean | undefined {
  if (cells.all('email_verified').length + cells.all('email_verified_at').length === 0) return undefined;
  const read = (): boolean | undefined =>
    asBoolean(cells.one('email_verified'), 'email_verified') ??
    hasHappened(cells.one('email_verified_at'), 'email_verified_at');
  return orWarn(warnings, 'value_dropped', read) ?? false;
}

function readHash(cells: Cells): string | undefined {
  const text = asText(cells.one('password_hash'), 'password_hash');
  if (text === undefined) return undefined;
  if (text.length > MAX_HASH) throw invalidField('password_hash', `must not have more than ${MAX_HASH} characters`);
  checkStorable(text, ['password_hash'], 'password_hash');
  return checkedHash(text);
}

function readId(cells: Cells, warnings: Warning[]): JsonObject {
  const imported_id = orWarn(warnings, 'value_dropped', () => {
    const id = asText(cells.one('id'), 'id');
    if (id && id.length > MAX_ID) throw invalidField('id', `must not have more than ${MAX_ID} characters`);
    checkStorable(id, ['id'], 'id');
    return id;
  });
  return given({ imported_id });
}

/** Such a row makes no account, and its address may be scrambled. It can only block the one that it made before. */
function deletedEntry(cells: Cells): Entry {
  const email = orWarn([], 'value_dropped', () => readAddress(cells));
  const person = email ? { email, blocked: true, deleted: true, profile: {}, metadata: readId(cells, []) } : undefined;
  const cause = 'was deleted in the old system, and is not imported; an account that came in with this id is blocked';
  return { person, joinings: [], warnings: [{ kind: 'deleted_user', cause }] };
}

/**
 * One reading serves every source, since their fields do not clash. Throws only for a row with no usable address, or one
 * that leaves in doubt whether the user was blocked.
 */
export function readPerson(record: JsonObject, realm: string | undefined, options: ReadOptions): Entry {
  if (record.serviceAccountClientId) {
    const cause = 'is a service account, which is not imported; make it an agent';
    return { joinings: [], warnings: [{ kind: 'service_account', cause }] };
  }
  const warnings: Warning[] = [];
  const fields = fromFirebase(fromKeycloak(fromAuth0(record, warnings), warnings), options.firebase, warnings);
  const cells = new Cells(fromSupabase(fromClerk(fields)), warnings, options.ignore);
  if (isDeleted(cells)) return deletedEntry(cells);
  const email = readAddress(cells);
  const verified = readVerified(cells, warnings);
  const metadata = orWarn(warnings, 'value_dropped', () => asObject(cells.one('metadata'), 'metadata'));
  const person: Person = {
    email,
    email_verified: options.vouch || verified,
    vouched: options.vouch && verified === false,
    blocked: isBlocked(cells, warnings),
    password_hash: orWarn(warnings, 'password_dropped', () => readHash(cells)),
    profile: readProfile(cells, warnings),
    metadata: fittedMetadata(readId(cells, warnings), { ...metadata, ...cells.metadata }, warnings),
  };
  if (!cells.all('second_factor').every(isNo)) warnings.push(SECOND_FACTOR);
  const joinings = readJoinings(cells, warnings);
  // The profile has already warned of one that cannot be read.
  const username =
    realm === undefined
      ? undefined
      : orWarn([], 'value_dropped', () => usernameIn(realm, cells.one('preferred_username')));
  return { person, username, joinings, warnings };
}
