import { conflict } from '../../http/errors.ts';
import { recordEvents } from '../../journal/record.ts';
import { insertMany } from '../../platform/insert-many.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { type Organization, requireOpen } from '../organizations/model.ts';
import { hasCatalogueSql, type Terms, termsSql } from '../roles/terms.ts';
import type { User } from '../users/model.ts';
import { nameOf } from '../users/names.ts';
import { draftMembership } from './changes.ts';
import { presentMember } from './model.ts';
import { requireFreeSeat } from './seats.ts';

const TERMS = `
  SELECT m.id, ${termsSql(':issuer')} AS terms FROM unnest(CAST(:orgs AS text[]), CAST(:members AS text[])) added (org, member)
  JOIN memberships m ON (m.issuer_id, m.org_id, m.member_id) = (:issuer, added.org, added.member)
  JOIN organizations o ON (o.issuer_id, o.id) = (m.issuer_id, m.org_id) WHERE ${hasCatalogueSql(':issuer')}`;

interface Newcomer {
  organization: Organization;
  user: User;
  scopes?: string[];
  /** Shared ones, whose rows the caller holds. */
  roles?: string[];
  user_title?: string;
}

/**
 * `addMember` for many users and organizations at once, under the same rules. The caller has locked or made both, and
 * knows that these users are not members yet.
 */
export class Admissions {
  readonly #work: IssuerWork;
  readonly #admitted: Newcomer[] = [];
  readonly #seatsTaken = new Map<string, number>();

  constructor(work: IssuerWork) {
    this.#work = work;
  }

  get count(): number {
    return this.#admitted.length;
  }

  admit(newcomer: Newcomer): void {
    const { organization } = newcomer;
    this.#requireSeat(organization);
    this.#seatsTaken.set(organization.id, (this.#seatsTaken.get(organization.id) ?? 0) + 1);
    this.#admitted.push(newcomer);
  }

  #requireSeat(stored: Organization): void {
    if (stored.is_super_admin) {
      throw conflict('Nobody joins the super-admin organization in bulk. Use "muster operators add".');
    }
    requireOpen(stored);
    requireFreeSeat({ ...stored, member_count: stored.member_count + (this.#seatsTaken.get(stored.id) ?? 0) });
  }

  async save(): Promise<void> {
    if (this.count === 0) return;
    const { db, issuer } = this.#work;
    const added = this.#admitted.map(({ organization, user, scopes, roles, user_title }) => ({
      user,
      membership: draftMembership(organization, { member_id: user.id, scopes, roles, user_title }),
    }));
    await insertMany(
      db,
      'memberships',
      added.map(({ membership }) => membership),
    );
    await db.raw(
      `UPDATE organizations o SET member_count = member_count + taken.seats
       FROM unnest(CAST(:ids AS text[]), CAST(:seats AS integer[])) taken (id, seats)
       WHERE o.issuer_id = :issuer AND o.id = taken.id AND o.id = ANY (:ids)`,
      { issuer: issuer.id, ids: [...this.#seatsTaken.keys()], seats: [...this.#seatsTaken.values()] },
    );
    const { rows } = await db.raw<{ rows: { id: string; terms: Terms }[] }>(TERMS, {
      issuer: issuer.id,
      orgs: added.map(({ membership }) => membership.org_id),
      members: added.map(({ user }) => user.id),
    });
    const terms = new Map(rows.map((row) => [row.id, row.terms]));
    await recordEvents(
      this.#work,
      added.map(({ user, membership }) => ({
        type: 'organization.membership.created',
        data: presentMember({
          ...membership,
          email: user.email,
          name: nameOf(user.profile),
          groups: [],
          terms: terms.get(membership.id) ?? null,
        }),
        orgId: membership.org_id,
      })),
    );
  }
}
