import { hash } from 'node:crypto';
import type { IssuerWork } from '../model/issuers/model.ts';
import { insertMany } from '../platform/insert-many.ts';
import type { Entry, Joining } from './entry.ts';

/**
 * An import gives each field and membership once. What a user or an admin changes or removes afterwards is therefore
 * left alone by every later run.
 */

/** From the name of a field or membership to a digest of its value. */
export type Given = Record<string, string>;

export interface Imported {
  issuer_id: string;
  email: string;
  user_id: string;
  username: string | null;
  given: Given;
}

export const digest = (value: unknown): string => hash('sha256', JSON.stringify(value), 'base64url').slice(0, 8);

export const membershipPart = ({ organization }: Joining): string => `role in "${organization.key}"`;

export function partsOf({ person, joinings }: Entry): Given {
  const parts: Given = {};
  if (person?.password_hash) parts.password_hash = digest(person.password_hash);
  if (person?.email_verified) parts.email_verified = '';
  if (person?.blocked) parts.blocked = '';
  for (const [claim, value] of Object.entries(person?.profile ?? {})) parts[claim] = digest(value);
  for (const [key, value] of Object.entries(person?.metadata ?? {})) parts[`metadata.${key}`] = digest(value);
  for (const joining of joinings) parts[membershipPart(joining)] ??= digest(joining.scopes?.toSorted() ?? []);
  return parts;
}

export class History {
  readonly #byEmail = new Map<string, Imported>();
  readonly #byUsername = new Map<string, Imported>();
  readonly #changed = new Map<string, Imported>();

  static async of({ db, issuer }: IssuerWork, entries: Entry[]): Promise<History> {
    const history = new History();
    const wanted = {
      email: entries.flatMap(({ person }) => person?.email ?? []),
      username: entries.flatMap(({ person, username }) => (!person && username) || []),
    };
    for (const [column, values] of Object.entries(wanted)) {
      if (values.length === 0) continue;
      const rows = db<Imported>('imported_users').where({ issuer_id: issuer.id });
      // In order, so that the newest account keeps a username that was used twice.
      for (const row of await rows.whereRaw('?? = ANY (?)', [column, values]).orderBy('user_id')) history.#index(row);
    }
    return history;
  }

  #index(row: Imported): void {
    this.#byEmail.set(row.email, row);
    if (row.username) this.#byUsername.set(row.username, row);
  }

  get emails(): string[] {
    return [...this.#byEmail.keys()];
  }

  find({ person, username }: Entry): Imported | undefined {
    const email = person?.email ?? this.#byUsername.get(username ?? '')?.email;
    return this.#byEmail.get(email ?? '');
  }

  note(row: Imported): void {
    this.#index(row);
    this.#changed.set(row.email, row);
  }

  async save({ db }: IssuerWork): Promise<void> {
    const replace = `ON CONFLICT (issuer_id, email) DO UPDATE
      SET (user_id, username, given) = (excluded.user_id, excluded.username, excluded.given)`;
    await insertMany(db, 'imported_users', [...this.#changed.values()], replace);
  }
}
