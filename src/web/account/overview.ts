import { isStep } from '../../model/assurance/assurance.ts';
import { factorsOf, recoveryCodesOf } from '../../model/factors/factors.ts';
import { settingsOf } from '../../model/issuers/model.ts';
import { offersFor } from '../../model/joining/offers.ts';
import { superAdminOrganization } from '../../model/organizations/super-admin.ts';
import { effectiveScopes, roleOf } from '../../model/roles/scopes.ts';
import { describeDevice } from '../../model/sessions/devices.ts';
import { sessionsOf } from '../../model/sessions/model.ts';
import { socialLinksOf, socialProvidersOf } from '../../model/social/model.ts';
import { nameOf } from '../../model/users/names.ts';
import { countOf } from '../../platform/database.ts';
import { exclusionOf } from '../../tokens/claim.ts';
import { readMemberships } from '../../tokens/memberships.ts';
import { appUrl } from '../pages/onward.ts';
import type { Visit } from '../pages/page.ts';
import { ACCOUNT_FLOW } from '../sign-in/flow.ts';
import { type FormProblem, offeredMethods, showForm } from '../sign-in/forms.ts';
import type { SignedIn } from '../sign-in/recent.ts';
import { isGoverned } from './address.ts';

const NOTICES = ['password', 'mail', 'factor', 'session', 'name', 'address', 'linked', 'unlinked', 'left', 'requested'];

export async function showAccount(visit: Visit, { user, session }: SignedIn, problem?: FormProblem): Promise<void> {
  const { work } = visit;
  const signIn = { email: user.email, methods: session.methods };
  const memberships = await readMemberships(work.db, work.issuer.id, user.id);
  const sessions = await sessionsOf(work, user.id).orderBy('updated_at', 'desc').limit(50);
  const { address_change, account_deletion } = settingsOf(work.issuer);
  showForm(visit, ACCOUNT_FLOW, 'web/account/account', problem, {
    user,
    name: problem?.field === 'name' ? visit.field('name') : nameOf(user.profile),
    mayChangeAddress: address_change && !(await isGoverned(work, user)),
    mayDelete: account_deletion,
    providers: await providersFor(visit, user.id),
    offers: await offersFor(work, user),
    appUrl: appUrl(visit.site),
    operatorsId: (await superAdminOrganization(work)).id,
    done: memberships.some(({ id }) => id === visit.field('joined'))
      ? 'joined'
      : NOTICES.find((notice) => notice === visit.field('done')),
    factors: await factorsOf(work, user.id).orderBy('id'),
    codesLeft: await countOf(recoveryCodesOf(work, user.id)),
    sessions: sessions.map((each) => ({
      ...each,
      device: describeDevice(each.user_agent),
      current: each.id === session.id,
    })),
    organizations: memberships.map((membership) => {
      const exclusion = exclusionOf(membership, { client: undefined, signIn });
      const state = !exclusion ? 'open' : isStep(exclusion) ? exclusion : 'inactive';
      return { ...membership, role: roleOf(effectiveScopes(membership)), state };
    }),
  });
}

/** Those that are on offer, and any other that the user is still linked to. */
async function providersFor(visit: Visit, user_id: string): Promise<object[]> {
  const links = await socialLinksOf(visit.work).where({ user_id });
  const isOn = offeredMethods(visit).includes('social');
  return (await socialProvidersOf(visit.work).orderBy('id')).flatMap(({ id, type, name, enabled }) => {
    const link = links.find(({ provider_id }) => provider_id === id);
    return link || (enabled && isOn) ? { id, type, name, link } : [];
  });
}
