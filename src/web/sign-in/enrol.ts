import { addFactor, factorsOf } from '../../model/factors/factors.ts';
import { confirmPasskey, passkeyCreation, passkeysWorkAt } from '../../model/factors/passkeys.ts';
import { confirmSeed, enrolmentCode, newSeed } from '../../model/factors/totp.ts';
import { brandOf } from '../../model/organizations/brand.ts';
import { setCookie } from '../../model/sites/cookies.ts';
import { ownSite } from '../../model/sites/site.ts';
import { MINUTE, now } from '../../platform/clock.ts';
import { spendOnce } from '../../platform/once.ts';
import { type Page, PageNotice, type Visit } from '../pages/page.ts';
import { render, seeOther } from '../pages/render.ts';
import { establishSession, having, progressOf } from './complete.ts';
import { type Flow, openFlow, sealFlow } from './flow.ts';
import { type FormProblem, showForm, takesOnlyPasskeys } from './forms.ts';
import { announce } from './links.ts';
import { changeFactors, requireRecentSignIn, restsOnProvider, type SignedIn } from './recent.ts';

// So that a reload shows the key that was just scanned.
const SEED_COOKIE = 'muster_seed';
const SEED_LIFETIME = 30 * MINUTE;

// The seed travels sealed in the form, and is stored only once a code has shown that the user has it.
const seedPurpose = ({ session }: SignedIn): string => `enrolment ${session.id}`;

// Whoever must first sign in again comes back to go on. An app's request leads here by itself.
const backHere = (visit: Visit, flow: Flow): Flow =>
  flow.app ? flow : { ...flow, next: `/enrol?flow=${sealFlow(visit, flow)}` };

// A factor guards the whole account, so none is added where a customer's domain could see or choose it.
async function admit(visit: Visit): Promise<{ flow: Flow; signedIn: SignedIn }> {
  const flow = await openFlow(visit);
  if (!visit.site.domain) return { flow, signedIn: await requireRecentSignIn(visit, backHere(visit, flow)) };
  const href = `${ownSite(visit.platform.settings, visit.site.issuer).url}/enrol`;
  throw new PageNotice('enrol.elsewhere', { status: 403, link: { href, label: 'continue' } });
}

async function show(visit: Visit, flow: Flow, signedIn: SignedIn, problem?: FormProblem): Promise<void> {
  const { site, platform, organization } = visit;
  const { user } = signedIn;
  const factors = await factorsOf(visit.work, user.id);
  // Tied to the factors that there are, so that a key which has been enrolled is never shown again.
  const shownPurpose = `${seedPurpose(signedIn)} ${signedIn.session.factor_shown_at} ${factors.length}`;
  const seed =
    platform.vault.openNote<string>(seedPurpose(signedIn), visit.field('seed')) ??
    platform.vault.openNote<string>(shownPurpose, visit.ctx.cookies.get(SEED_COOKIE)) ??
    (await newSeed());
  setCookie(visit.ctx, site, SEED_COOKIE, platform.vault.sealNote(shownPurpose, seed, SEED_LIFETIME), SEED_LIFETIME);
  showForm(visit, flow, 'web/sign-in/enrol', problem, {
    required: flow.stepUp,
    onlyPasskey: organization && takesOnlyPasskeys(visit),
    seed,
    sealedSeed: platform.vault.sealNote(seedPurpose(signedIn), seed, SEED_LIFETIME),
    ...(await enrolmentCode(seed, brandOf(site.issuer).name, user.email)),
    passkey: passkeysWorkAt(site) && (() => JSON.stringify(passkeyCreation(platform.vault, site, user, factors))),
  });
}

async function enrol(visit: Visit): Promise<void> {
  const { site, platform, work } = visit;
  const { flow, signedIn } = await admit(visit);
  const { user, session } = signedIn;
  const credential = visit.field('credential');
  const seed = platform.vault.openNote<string>(seedPurpose(signedIn), visit.field('seed'));
  const factor = await (credential
    ? confirmPasskey(work, site, user.id, credential)
    : seed && confirmSeed(work, user.id, seed, visit.field('code')));
  if (!factor)
    return show(
      visit,
      flow,
      signedIn,
      credential ? { key: 'problem.passkey' } : { key: 'problem.code', field: 'code' },
    );

  const codes = await changeFactors(visit, backHere(visit, flow), async (change, held) => {
    // A reload sends the form again, and a seed that is stored twice would take each code twice.
    if (!credential && !(await spendOnce(change.db, `enrolment ${seed}`, now() + SEED_LIFETIME))) return undefined;
    await announce(visit, change, held.user, 'factor_added');
    return addFactor(change, held.user, factor, await restsOnProvider(change, held));
  });
  await establishSession(visit, having(progressOf(user, session), factor.type));
  if (codes) render(visit, 'web/sign-in/recovery-codes', { codes, next: site.url + flow.next });
  else seeOther(visit.ctx, site.url + flow.next);
}

export const enrolPages: Page[] = [
  {
    method: 'GET',
    path: '/enrol',
    async handle(visit) {
      const { flow, signedIn } = await admit(visit);
      await show(visit, flow, signedIn);
    },
  },
  { method: 'POST', path: '/enrol', handle: enrol },
];
