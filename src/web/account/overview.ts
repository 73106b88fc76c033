import { isStep } from '../../model/assurance/assurance.ts';
import { factorsOf, recoveryCodesOf } from '../../model/factors/factors.ts';
import { effectiveScopes, roleOf } from '../../model/memberships/scopes.ts';
import { superAdminOrganization } from '../../model/organizations/super-admin.ts';
import { describeDevice } from '../../model/sessions/devices.ts';
import { sessionsOf } from '../../model/sessions/model.ts';
import { countOf } from '../../platform/database.ts';
import { exclusionOf } from '../../tokens/claim.ts';
import { readMemberships } from '../../tokens/memberships.ts';
import { appUrl } from '../pages/onward.ts';
import type { Visit } from '../pages/page.ts';
import { ACCOUNT_FLOW } from '../sign-in/flow.ts';
import { type FormProblem, showForm } from '../sign-in/forms.ts';
import type { SignedIn } from '../sign-in/recent.ts';

const NOTICES = ['password', 'mail', 'factor', 'session'];

export async function showAccount(visit: Visit, { user, session }: SignedIn, problem?: FormProblem): Promise<void> {
  const { work } = visit;
  const signIn = { email: user.email, methods: session.methods };
  const memberships = await readMemberships(work.db, work.issuer.id, user.id);
  const sessions = await sessionsOf(work, user.id).orderBy('updated_at', 'desc').limit(50);
  showForm(visit, ACCOUNT_FLOW, 'web/account/account', problem, {
    user,
    appUrl: appUrl(visit.site),
    operatorsId: (await superAdminOrganization(work)).id,
    done: NOTICES.find((notice) => notice === visit.field('done')),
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
