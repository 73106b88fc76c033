import { isDeepStrictEqual } from 'node:util';
import { addMember, updateMember } from '../../model/memberships/changes.ts';
import { leaverRows, rememberLeaver } from '../../model/memberships/leavers.ts';
import type { DirectoryColumns } from '../../model/memberships/model.ts';
import { type OrganizationWork, requireActive } from '../../model/organizations/model.ts';
import { isTombstone } from '../../model/sso/candidates.ts';
import { getUser } from '../../model/users/model.ts';
import { given, type JsonObject } from '../../platform/json.ts';
import {
  accountFor,
  addressIn,
  moveAddress,
  noAddress,
  requireSamePerson,
  type UserAttributes,
  vouchForAll,
} from './accounts.ts';
import { type Person, peopleOf, personNamed } from './people.ts';
import { USER } from './protocol/attributes.ts';
import { quoted, ScimError } from './protocol/errors.ts';
import type { Operation } from './protocol/operations.ts';
import { deactivates } from './protocol/operations.ts';
import { applyOperations } from './protocol/patch.ts';
import { fold } from './protocol/paths.ts';

/** What the directory wants. Where it says nothing of `active`, that stays as it is. */
interface Wanted {
  attributes: UserAttributes;
  active?: boolean;
  /** The request is a whole user with an externalId, and so says who this is. */
  identifies?: boolean;
}

/** Someone who has already joined another way is taken over, with their scopes and groups. */
export async function createPerson(work: OrganizationWork, operations: Operation[]): Promise<Person> {
  requireActive(work.organization);
  const wanted = wantedAfter(undefined, operations);
  const { attributes, active } = wanted;
  const user = await accountFor(work, attributes);
  const existing = await peopleOf(work).where('m.member_id', user.id).first();
  if (existing?.directory) {
    // A leaver who now goes by another name or id is one that the directory cannot find, and so creates again.
    const isLost =
      fold(attributes.userName) !== existing.directory_name || attributes.externalId !== existing.directory.externalId;
    const hasLeft = isTombstone(existing.directory_name ?? '') || (await leaverRows(work, user.id).first());
    if (!(isLost && existing.suspended_by_directory && hasLeft))
      throw new ScimError('uniqueness', `A user with the address ${user.email} already exists.`);
    return save(work, existing, { ...wanted, active: active ?? true });
  }
  if (existing) return save(work, existing, wanted);

  const clash = await nameClash(work, attributes.userName, user.id);
  if (clash) throw clash;
  if (active !== false) await leaverRows(work, user.id).delete();
  const scopes = work.organization.default_member_scopes.filter((scope) => scope !== 'owner');
  const columns = { ...columnsFor(attributes), suspended_by_directory: active === false };
  return {
    ...(await addMember(work, { member_id: user.id, scopes, user_title: attributes.title }, columns)),
    attributes,
  };
}

export async function updatePerson(
  work: OrganizationWork,
  person: Person,
  operations: Operation[],
  whole: boolean,
): Promise<Person> {
  let wanted: Wanted;
  try {
    wanted = wantedAfter(whole ? undefined : person.attributes, operations);
  } catch (error) {
    if (!(error instanceof ScimError && deactivates(operations))) throw error;
    wanted = { attributes: person.attributes as UserAttributes, active: false };
  }
  return save(work, person, wanted);
}

function wantedAfter(before: JsonObject | undefined, operations: Operation[]): Wanted {
  const { active, ...attributes } = applyOperations(USER, before ?? {}, operations) as UserAttributes;
  return { attributes, active, identifies: !before && Boolean(attributes.externalId) };
}

async function save(work: OrganizationWork, person: Person, wanted: Wanted): Promise<Person> {
  const { active } = wanted;
  let { attributes } = wanted;
  const suspends = active === false && person.status === 'active';
  const lifts = active === true && person.suspended_by_directory;
  const status = suspends ? 'suspended' : lifts ? 'active' : undefined;
  if (active === false && !person.suspended_by_directory) await rememberLeaver(work, person);
  if (!status && isDeepStrictEqual(attributes, person.directory)) return person;
  if (active !== false) requireActive(work.organization);
  const isRenamed = fold(attributes.userName) !== person.directory_name;
  const clash = isRenamed && (await nameClash(work, attributes.userName, person.member_id));
  if (clash && active !== false) throw clash;
  // The leaver must lose their access all the same.
  if (clash) attributes = { ...attributes, userName: (person.attributes as UserAttributes).userName };
  const user_id = person.member_id;
  if (active !== false && attributes.externalId) await requireSamePerson(work, user_id, attributes);
  const isInactive = (status ?? person.status) !== 'active';
  if (!isInactive && wanted.identifies) await leaverRows(work, user_id).delete();
  // A leaver's account keeps its address, so that whoever comes to it next is asked about and not let in.
  const keepsAddress = isInactive && (await leaverRows(work, user_id).first());
  if (work.organization.status === 'active' && !keepsAddress)
    await keepAccountInStep(work, person, { attributes, active });

  const user_title = attributes.title === person.attributes.title ? undefined : (attributes.title ?? null);
  const columns = { ...columnsFor(attributes), ...(status && { suspended_by_directory: suspends }) };
  return { ...(await updateMember(work, person, given({ status, user_title }), columns)), attributes };
}

// A deactivation is never refused for the sake of an address: directories rename people as they leave.
async function keepAccountInStep(
  work: OrganizationWork,
  person: Person,
  { attributes, active }: Wanted,
): Promise<void> {
  if (active !== false) await vouchForAll(work, [person.member_id]);
  const address = addressIn(work, attributes);
  const isNew = address !== addressIn(work, person.attributes as UserAttributes);
  // Someone who returns may have been renamed while they were away.
  if (address === person.email || !(isNew || (active && person.suspended_by_directory))) return;
  // Locked only now: a change of their own holds the user while it waits for the organization.
  const user = await getUser(work, { user_id: person.member_id }, true);
  const refusal = address ? await moveAddress(work, user, address) : noAddress(work, attributes);
  if (refusal && isNew && active !== false) throw refusal;
}

async function nameClash(work: OrganizationWork, userName: string, memberId: string): Promise<ScimError | undefined> {
  const holder = await personNamed(work, userName).whereNot('m.member_id', memberId).first();
  return holder && new ScimError('uniqueness', `A user with the userName ${quoted(userName)} already exists.`);
}

function columnsFor(attributes: UserAttributes): DirectoryColumns {
  return {
    directory: attributes,
    directory_name: fold(attributes.userName),
    directory_emails: (attributes.emails ?? []).flatMap(({ value }) => (value ? [fold(value)] : [])),
  };
}
