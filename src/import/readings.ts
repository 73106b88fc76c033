import type { Entry } from './entry.ts';
import type { Place, Row } from './file/row.ts';
import { readMember, readOrganization } from './keycloak.ts';
import { type ReadOptions, readPerson } from './person.ts';
import { causeOf } from './report.ts';
import { asList } from './values.ts';

export type Reading = { place: Place } & ({ entry: Entry } | { entry?: undefined; cause: string });

function attempt(place: Place, read: () => Entry): Reading {
  try {
    return { place, entry: read() };
  } catch (error) {
    return { place, cause: causeOf(error) };
  }
}

/** A user is one entry. A Keycloak organization is one for itself, and one for each of its members. */
export function* readingsOf(row: Row, options: ReadOptions): Generator<Reading> {
  const { place, realm } = row;
  if (row.kind === 'user') return yield attempt(place, () => readPerson(row.fields(), realm, options));
  let members: unknown[] = [];
  const organization = attempt(place, () => {
    const fields = row.fields();
    members = asList(fields.members, 'members');
    return readOrganization(fields);
  });
  yield organization;
  const joining = organization.entry?.joinings[0];
  if (joining) for (const member of members) yield attempt(place, () => readMember(realm ?? '', member, joining));
}
