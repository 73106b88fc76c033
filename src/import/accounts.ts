import type { IssuerWork } from '../model/issuers/model.ts';
import type { Membership } from '../model/memberships/model.ts';
import { superAdminOrganization } from '../model/organizations/super-admin.ts';
import { endAllSessions } from '../model/sessions/changes.ts';
import { evictMaker } from '../model/users/changes.ts';
import { type User, usersOf } from '../model/users/model.ts';
import { createUsers, saveUsers } from '../model/users/save-many.ts';

/** The accounts at one batch's addresses: locked as they were read, changed in memory, and saved together. */
export class Accounts {
  readonly #stored = new Map<string, User>();
  readonly #current = new Map<string, User>();
  readonly #claimed = new Set<string>();
  readonly #scopes = new Map<string, string[]>();
  #operatorsId = '';

  static async at(work: IssuerWork, emails: string[]): Promise<Accounts> {
    const accounts = new Accounts();
    const users = await usersOf(work).whereRaw('email = ANY (?)', [emails]).orderBy('id').forNoKeyUpdate();
    if (users.length === 0) return accounts;
    for (const user of users) accounts.#stored.set(user.email, user);
    accounts.#operatorsId = (await superAdminOrganization(work)).id;
    const memberships = work
      .db<Membership>('memberships')
      .where({ issuer_id: work.issuer.id })
      .whereRaw('user_id = ANY (?)', [users.map(({ id }) => id)])
      .select('org_id', 'member_id', 'scopes', 'roles');
    for (const { org_id, member_id, scopes, roles } of await memberships)
      accounts.noteMember(org_id, member_id, [...scopes, ...roles]);
    return accounts;
  }

  find(email: string): User | undefined {
    return this.#current.get(email) ?? this.#stored.get(email);
  }

  /** With their roles' keys. Undefined for someone who is not a member. */
  scopesIn(orgId: string, userId: string): string[] | undefined {
    return this.#scopes.get(`${orgId} ${userId}`);
  }

  noteMember(orgId: string, userId: string, scopes: string[]): void {
    this.#scopes.set(`${orgId} ${userId}`, scopes);
  }

  isOperator({ id }: User): boolean {
    return this.scopesIn(this.#operatorsId, id) !== undefined;
  }

  put(user: User, isClaimed: boolean): void {
    this.#current.set(user.email, user);
    if (isClaimed) this.#claimed.add(user.id);
  }

  async save(work: IssuerWork): Promise<void> {
    const [made, changed]: [User[], User[]] = [[], []];
    for (const user of this.#current.values()) {
      const stored = this.#stored.get(user.email);
      (stored ? changed : made).push(user);
      if (stored && this.#claimed.has(user.id)) await evictMaker(work, stored);
      if (stored && stored.status !== user.status) await endAllSessions(work, user.id, 'user_blocked');
    }
    await createUsers(work, made);
    await saveUsers(work, changed);
  }
}
