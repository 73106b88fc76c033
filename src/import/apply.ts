import { conflict, found } from '../http/errors.ts';
import type { IssuerWork } from '../model/issuers/model.ts';
import type { Admissions, Newcomer } from '../model/memberships/add-many.ts';
import type { Organization } from '../model/organizations/model.ts';
import type { User } from '../model/users/model.ts';
import { claimed, claims, filled, newAccount } from './account-changes.ts';
import type { Accounts } from './accounts.ts';
import type { Entry, Joining, NamedOrganization } from './entry.ts';
import { type Given, type History, type Imported, membershipPart, partsOf } from './history.ts';
import type { Organizations } from './organizations.ts';

export interface Batch {
  work: IssuerWork;
  history: History;
  organizations: Organizations;
  accounts: Accounts;
  admissions: Admissions;
}

/** Which count the row adds to, beside those of organizations and memberships. */
type Effect = 'usersCreated' | 'usersUpdated' | 'usersClaimed' | 'unchanged' | undefined;

/** Applies one row to the batch, in memory. A row that is refused throws before it has changed anything. */
export async function applyEntry(batch: Batch, entry: Entry, warnings: string[]): Promise<Effect> {
  const { person, username, joinings } = entry;
  if (!person && !username) return addOrganization(batch, joinings[0], warnings);
  const before = batch.history.find(entry);
  const email = person?.email ?? before?.email;
  if (!email) throw conflict('no user with this username has been imported; import the realm’s users first');
  const account = batch.accounts.find(email);
  const given: Given = before?.given ?? {};
  const parts = partsOf(entry);
  const unseen = Object.keys(parts).filter((part) => !Object.hasOwn(given, part));
  // Whoever holds the address now is not the person whom the file is about.
  if (before && before.user_id !== account?.id && (!account || !person || unseen.length === 0)) {
    warnings.push('was imported before, and has since been deleted or has changed address');
    return 'unchanged';
  }

  const { user, effect } = accountAfter(batch, entry, account, before, warnings);
  const differing = Object.keys(parts).filter((part) => (given[part] ?? parts[part]) !== parts[part]);
  if (differing.length > 0 && effect !== 'usersClaimed') {
    warnings.push(`differs from an earlier row or import, which is kept: ${differing.join(', ')}`);
  }
  const wanted = joinings.filter((joining) => unseen.includes(membershipPart(joining)));
  const joined = await join(batch, user, wanted, warnings);
  if (effect) batch.accounts.put(user, effect === 'usersClaimed');
  if (effect || !before || unseen.length > 0 || (username && !before.username)) {
    // In place, since one user may have thousands of rows.
    for (const [part, value] of Object.entries(parts)) {
      if (effect === 'usersClaimed' || !Object.hasOwn(given, part)) given[part] = value;
    }
    batch.history.note({
      issuer_id: user.issuer_id,
      email,
      user_id: user.id,
      username: before?.username ?? username ?? null,
      given,
    });
  }
  return effect ?? (joined ? undefined : 'unchanged');
}

function accountAfter(
  { work, accounts }: Batch,
  { person }: Entry,
  account: User | undefined,
  before: Imported | undefined,
  warnings: string[],
): { user: User; effect?: Effect } {
  if (!person) return { user: found(account, 'user') };
  if (!account) return { user: newAccount(work, person), effect: 'usersCreated' };
  const isClaimed = claims(person, account, before);
  const user = isClaimed ? claimed(work, person, account) : filled(person, account, before?.given ?? {}, warnings);
  if (user === account) return { user };
  if (accounts.isOperator(account)) {
    warnings.push('is an operator, whose account an import never changes');
    return { user: account };
  }
  if (isClaimed) warnings.push('had an account that never proved its address, which loses its credentials');
  return { user, effect: isClaimed ? 'usersClaimed' : 'usersUpdated' };
}

async function join(batch: Batch, user: User, joinings: Joining[], warnings: string[]): Promise<boolean> {
  const { organizations, accounts, admissions } = batch;
  const resolved = new Map<string, Newcomer & { named: NamedOrganization }>();
  for (const { organization: named, ...terms } of joinings) {
    if (resolved.has(named.key)) continue;
    resolved.set(named.key, { ...terms, named, user, organization: await organizations.resolve(named) });
  }
  const newcomers = new Map<string, Newcomer>();
  for (const each of resolved.values()) {
    const held = accounts.scopesIn(each.organization.id, user.id);
    if (!held) newcomers.set(each.organization.id, each);
    else if (each.scopes?.some((scope) => !held.includes(scope))) {
      warnings.push(`is a member of "${each.named.name}" already, and keeps their role`);
    }
  }
  admissions.admit([...newcomers.values()]);
  for (const { named, organization } of resolved.values()) use(batch, named, organization, warnings);
  for (const { organization, scopes } of newcomers.values()) {
    accounts.noteMember(organization.id, user.id, scopes ?? organization.default_member_scopes);
  }
  return newcomers.size > 0;
}

async function addOrganization(batch: Batch, joining: Joining | undefined, warnings: string[]): Promise<Effect> {
  if (!joining || batch.organizations.isKnown(joining.organization)) return 'unchanged';
  const { created } = batch.organizations;
  use(batch, joining.organization, await batch.organizations.resolve(joining.organization), warnings);
  return batch.organizations.created > created ? undefined : 'unchanged';
}

function use({ organizations }: Batch, named: NamedOrganization, organization: Organization, warnings: string[]): void {
  const { id, created_by_user_id: founder } = organization;
  // Anyone who may sign up can take a name before its rightful holder is imported.
  if (organizations.use(named, organization) && founder && named.name !== id && named.id !== id) {
    warnings.push(`"${named.name}" is taken to be ${id}, which was founded by ${founder}`);
  }
}
