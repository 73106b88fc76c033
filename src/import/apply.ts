import { conflict, found } from '../http/errors.ts';
import type { IssuerWork } from '../model/issuers/model.ts';
import type { Admissions } from '../model/memberships/add-many.ts';
import type { Organization } from '../model/organizations/model.ts';
import { isUnproven, type User } from '../model/users/model.ts';
import { claimed, claims, filled, isSameUser, newAccount } from './account-changes.ts';
import type { Accounts } from './accounts.ts';
import type { Catalogue } from './catalogue.ts';
import type { Entry, Joining, NamedOrganization } from './entry.ts';
import { type Given, type History, type Imported, membershipPart, partsOf } from './history.ts';
import type { Organizations } from './organizations.ts';
import { causeOf } from './report.ts';
import type { Warning } from './warnings.ts';

export interface Batch {
  work: IssuerWork;
  history: History;
  organizations: Organizations;
  accounts: Accounts;
  admissions: Admissions;
  catalogue: Catalogue;
}

/** Which count the row adds to, beside those of organizations and memberships. */
type Effect = 'usersCreated' | 'usersUpdated' | 'usersClaimed' | 'unchanged' | undefined;

export interface Findings {
  warnings: Warning[];
  /** Why organizations would not take the user, who is imported all the same. */
  refusals: string[];
}

const AT_RISK = 'never proved the address, and loses the password if SSO, SCIM or a mailed link claims it';

/** Applies one row to the batch, in memory. A row that is refused throws before it has changed anything. */
export async function applyEntry(batch: Batch, entry: Entry, findings: Findings): Promise<Effect> {
  const { person, username, joinings } = entry;
  const { warnings, refusals } = findings;
  if (!person && !username) return addOrganization(batch, joinings[0], warnings);
  const before = batch.history.find(entry);
  const email = person?.email ?? before?.email;
  if (!email) throw conflict('no user with this username has been imported; import the realm’s users first');
  const account = batch.accounts.find(email);
  const given: Given = before?.given ?? {};
  // Someone else may have signed up with a deleted user's address since.
  if (person?.deleted && !(before?.user_id === account?.id && isSameUser(person, given))) return 'unchanged';
  const parts = partsOf(entry);
  const unseen = Object.keys(parts).filter((part) => !Object.hasOwn(given, part));
  // Whoever holds the address now is not the person whom the file is about.
  if (before && before.user_id !== account?.id && (!account || !person || unseen.length === 0)) {
    warnings.push({
      kind: 'account_gone',
      cause: 'was imported before, and has since been deleted or has changed address',
    });
    return 'unchanged';
  }

  const { user, effect } = accountAfter(batch, entry, account, before, warnings);
  const differing = Object.keys(parts).filter((part) => (given[part] ?? parts[part]) !== parts[part]);
  if (differing.length > 0 && effect !== 'usersClaimed') {
    warnings.push({
      kind: 'existing_value_kept',
      cause: `differs from an earlier row or import, which is kept: ${differing.join(', ')}`,
    });
  }
  if (isUnproven(user) && user.password_hash && user.password_hash !== account?.password_hash) {
    warnings.push({ kind: 'password_at_risk', cause: AT_RISK });
  }
  let joined = false;
  const wanted = new Set(unseen);
  for (const joining of joinings) {
    const part = membershipPart(joining);
    if (!wanted.delete(part)) continue;
    try {
      if (await join(batch, user, joining, warnings)) joined = true;
    } catch (error) {
      refusals.push(causeOf(error));
      // So that a later run tries again.
      delete parts[part];
    }
  }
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
  return effect ?? (joined || refusals.length > 0 ? undefined : 'unchanged');
}

function accountAfter(
  { work, accounts }: Batch,
  { person }: Entry,
  account: User | undefined,
  before: Imported | undefined,
  warnings: Warning[],
): { user: User; effect?: Effect } {
  if (!person) return { user: found(account, 'user') };
  if (!account) return { user: newAccount(work, person), effect: 'usersCreated' };
  const isClaimed = claims(person, account, before);
  const user = isClaimed ? claimed(work, person, account) : filled(person, account, before?.given ?? {}, warnings);
  if (user === account) return { user };
  if (accounts.isOperator(account)) {
    warnings.push({ kind: 'operator_unchanged', cause: 'is an operator, whose account an import never changes' });
    return { user: account };
  }
  if (isClaimed)
    warnings.push({
      kind: 'account_claimed',
      cause: 'had an account that never proved its address, which loses its credentials',
    });
  return { user, effect: isClaimed ? 'usersClaimed' : 'usersUpdated' };
}

/** True for a new member. Throws, having changed nothing, if the organization cannot take them. */
async function join(batch: Batch, user: User, joining: Joining, warnings: Warning[]): Promise<boolean> {
  const { organizations, accounts, admissions } = batch;
  const { organization: named, user_title, inRealm } = joining;
  const terms = { user_title, ...batch.catalogue.sort(joining, inRealm && user) };
  const organization = await organizations.resolve(named);
  const held = accounts.scopesIn(organization.id, user.id);
  if (!held) {
    admissions.admit({ ...terms, user, organization });
    accounts.noteMember(organization.id, user.id, [
      ...(terms.scopes ?? organization.default_member_scopes),
      ...terms.roles,
    ]);
  } else if ([...(terms.scopes ?? []), ...terms.roles].some((each) => !held.includes(each))) {
    warnings.push({
      kind: 'existing_value_kept',
      cause: `is a member of "${named.name}" already, and keeps their role`,
    });
  }
  use(batch, named, organization, warnings);
  return !held;
}

async function addOrganization(batch: Batch, joining: Joining | undefined, warnings: Warning[]): Promise<Effect> {
  const { organizations } = batch;
  if (!joining || organizations.isGone(joining.organization)) return 'unchanged';
  const { touched } = organizations;
  use(batch, joining.organization, await organizations.resolve(joining.organization), warnings);
  return organizations.touched > touched ? undefined : 'unchanged';
}

function use(
  { organizations }: Batch,
  named: NamedOrganization,
  organization: Organization,
  warnings: Warning[],
): void {
  const { id, created_by_user_id: founder } = organization;
  // Anyone who may sign up can take a name before its rightful holder is imported.
  if (organizations.use(named, organization, warnings) && founder && named.name !== id && named.id !== id) {
    warnings.push({
      kind: 'founded_by_user',
      cause: `"${named.name}" is taken to be ${id}, which was founded by ${founder}`,
    });
  }
}
