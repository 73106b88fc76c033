import { missingStep } from '../../model/assurance/assurance.ts';
import { type IssuerWork, settingsOf } from '../../model/issuers/model.ts';
import { deleteUser } from '../../model/lifecycle/delete-user.ts';
import { removeMember } from '../../model/memberships/changes.ts';
import { activeUsersHolding, findMember, type Member } from '../../model/memberships/model.ts';
import { displayName, findOrganization, isFinal, type OrganizationWork } from '../../model/organizations/model.ts';
import { effectiveScopes, roleOf } from '../../model/roles/scopes.ts';
import { readMemberships } from '../../tokens/memberships.ts';
import { changeAs, type Page, PageRedirect, type Visit } from '../pages/page.ts';
import { render, renderNotice } from '../pages/render.ts';
import { changeFactors, requireRecentSignIn, type SignedIn } from '../sign-in/recent.ts';
import { accountPage, backToAccount, refusal, requireOwnSignIn } from './page.ts';

const DELETING = { next: '/account/delete' };

/** The last owner must hand over first, as must the last admin where there is no owner. */
async function requireSuccessor(visit: Visit, work: OrganizationWork, member: Member): Promise<void> {
  const role = roleOf(effectiveScopes(member));
  if (member.status !== 'active' || isFinal(work.organization.status) || (role !== 'owner' && role !== 'admin')) return;
  const others = activeUsersHolding(work, ['owner', role]).whereNot('m.member_id', member.member_id);
  if (!(await others.first()))
    throw refusal(visit, 'account.handOver', 409, { organization: displayName(work.organization) });
}

async function leavable(visit: Visit, outer: IssuerWork, { user, session }: SignedIn, lock: boolean) {
  const organization = await findOrganization(outer, { id: visit.field('org') }, lock);
  const work = organization && { ...outer, organization };
  const member = work && (await findMember(work, user.id));
  if (!work || !member) throw new PageRedirect(`${visit.site.url}/account`);
  // Coming back would shed the suspension.
  if (member.status !== 'active') throw refusal(visit, 'account.suspended', 403);
  if (
    work.organization.status === 'active' &&
    missingStep(work.organization.assurance, { email: user.email, methods: session.methods })
  )
    throw new PageRedirect(`${visit.site.url}/account/step-up?org=${work.organization.id}`);
  await requireSuccessor(visit, work, member);
  return { work, member };
}

async function requireMayDelete(visit: Visit, signedIn: SignedIn, lock: boolean): Promise<void> {
  const { work: outer } = visit;
  if (!settingsOf(outer.issuer).account_deletion) throw refusal(visit, 'account.off', 403);
  await requireOwnSignIn(visit, signedIn);
  for (const { id } of await readMemberships(outer.db, outer.issuer.id, signedIn.user.id)) {
    const organization = await findOrganization(outer, { id }, lock);
    const member = organization && (await findMember({ ...outer, organization }, signedIn.user.id));
    if (member) await requireSuccessor(visit, { ...outer, organization }, member);
  }
}

export const leavingPages: Page[] = [
  accountPage('GET', '/leave', async (visit, signedIn) => {
    const { organization } = (await leavable(visit, visit.work, signedIn, false)).work;
    render(visit, 'web/account/confirm', {
      key: 'leave',
      org: organization.id,
      organization: displayName(organization),
    });
  }),
  accountPage('POST', '/leave', async (visit, signedIn) => {
    await changeAs(visit, signedIn.user.id, async (outer) => {
      const { work, member } = await leavable(visit, outer, signedIn, true);
      await removeMember(work, member);
    });
    backToAccount(visit, 'left');
  }),
  accountPage('GET', '/delete', async (visit, signedIn) => {
    await requireMayDelete(visit, signedIn, false);
    await requireRecentSignIn(visit, DELETING);
    render(visit, 'web/account/confirm', { key: 'delete', email: signedIn.user.email });
  }),
  accountPage('POST', '/delete', async (visit, signedIn) => {
    await requireMayDelete(visit, signedIn, false);
    await changeFactors(visit, DELETING, async (work, held) => {
      await requireMayDelete({ ...visit, work }, held, true);
      await deleteUser(work, held.user);
    });
    renderNotice(visit, 'account.deleted');
  }),
];
