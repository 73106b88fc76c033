import { missingStep } from '../../model/assurance/assurance.ts';
import { findMember } from '../../model/memberships/model.ts';
import { endSession } from '../../model/sessions/changes.ts';
import { sessionsOf } from '../../model/sessions/model.ts';
import { getUser } from '../../model/users/model.ts';
import { nameOf } from '../../model/users/names.ts';
import { changeOwnProfile } from '../../model/users/own-profile.ts';
import { changeAs, type Page } from '../pages/page.ts';
import { ACCOUNT_FLOW, dressFor } from '../sign-in/flow.ts';
import { mailLink } from '../sign-in/links.ts';
import { runStep } from '../sign-in/steps.ts';
import { addressPages } from './address.ts';
import { leavingPages } from './leaving.ts';
import { showAccount } from './overview.ts';
import { ownData } from './own-data.ts';
import { accountPage, backToAccount, requireOwnSignIn } from './page.ts';
import { wayPages } from './ways.ts';

export const accountPages: Page[] = [
  accountPage('GET', '', showAccount),
  ...wayPages,
  ...addressPages,
  ...leavingPages,
  accountPage('POST', '/name', async (visit, signedIn) => {
    const name =
      visit
        .field('name')
        .replace(/[\s\p{Cc}]+/gu, ' ')
        .trim() || null;
    if (name && name.length > 200) return showAccount(visit, signedIn, { key: 'problem.name', field: 'name' });
    await changeAs(visit, signedIn.user.id, async (work) => {
      const user = await getUser(work, signedIn.session, true);
      if (name !== nameOf(user.profile)) await changeOwnProfile(work, user, { name });
    });
    backToAccount(visit, 'name');
  }),
  accountPage('POST', '/export', async (visit, signedIn) => {
    await requireOwnSignIn(visit, signedIn);
    await visit.platform.limits.spend('export', signedIn.user.id);
    visit.ctx.body = JSON.stringify(await ownData(visit.work, signedIn.user), null, 2);
    visit.ctx.attachment('account.json');
  }),
  accountPage('POST', '/verification', async (visit, { user }) => {
    if (!user.email_verified) await changeAs(visit, user.id, (work) => mailLink(visit, work, '/verify-email', user));
    backToAccount(visit, 'mail');
  }),
  accountPage('POST', '/sessions/end', async (visit, { user }) => {
    await changeAs(visit, user.id, async (work) => {
      const ended = await sessionsOf(work, user.id)
        .where({ id: visit.field('id') })
        .first();
      if (ended) await endSession(work, ended, 'revoked');
    });
    backToAccount(visit, 'session');
  }),
  accountPage('GET', '/step-up', async (visit, { user, session }) => {
    const flow = { ...ACCOUNT_FLOW, org: visit.field('org') };
    await dressFor(visit, flow);
    const { organization, work } = visit;
    const member = organization && (await findMember({ ...work, organization }, user.id));
    const step = member && missingStep(organization.assurance, { email: user.email, methods: session.methods });
    await (step ? runStep(visit, flow, step) : backToAccount(visit));
  }),
];
