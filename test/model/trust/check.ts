import { expect } from 'chai';
import { TOTP } from 'otpauth';
import { moveClock, SECOND } from '../../../src/platform/clock.ts';
import { ids } from '../../support/app.ts';
import { Browser } from '../../support/browser.ts';
import { FACTORS } from './model.ts';
import { SECOND_FACTOR } from './world.ts';

/** Stops short of the account page and of the provider, which cost time and show nothing more. */
class Caller extends Browser {
  open(address, init) {
    const url = new URL(address);
    this.origin ??= url.origin;
    const isIn = url.pathname.endsWith('/account');
    return isIn || url.origin !== this.origin ? { isIn } : super.open(address, init);
  }
}

const signInForm = (world) => new Caller().open(`${world.issuerUrl}/sign-in`);

async function reachOfBrowser(world, browser) {
  const api = world.tenant.apiFor(browser);
  const { status, body } = await api.get('/organizations');
  if (status === 401) return undefined;
  return { api, organizations: (body.data ?? body).map(({ organization }) => organization.id) };
}

/**
 * How each kind of holding is tried. The answer is nothing if it is refused. Otherwise it has the organizations that
 * were opened and an API to call as that sign-in, or `halfway`, the page that asks for a second factor.
 */
const TRIALS = {
  cookie: (world, { secret }) => reachOfBrowser(world, secret),

  async 'refresh token'(world, holding) {
    try {
      holding.secret = await world.app.refresh(holding.secret);
    } catch (error) {
      if (error.error === 'invalid_grant') return undefined;
      throw error;
    }
    const claims = holding.secret.claims();
    return { api: world.tenant.apiFor(holding.secret), userId: claims.sub, organizations: ids(claims) };
  },

  async password(world, { account, secret }) {
    const form = await signInForm(world);
    const page = await form.submit({ email: account.email, password: secret });
    expect(page.status, 'a lockout would hide the answer').not.to.equal(429);
    if (page.heading === SECOND_FACTOR) return { halfway: page };
    return page.isIn ? reachOfBrowser(world, form.browser) : undefined;
  },

  async passkey(world, { secret }) {
    const form = await signInForm(world);
    return (await secret.use(form)).isIn ? reachOfBrowser(world, form.browser) : undefined;
  },
};

const label = ({ actor, kind, account }) => `the ${actor}’s ${kind} for ${account.name}`;

function expectFate(holding, works) {
  if (works && holding.lost) expect.fail(`${label(holding)} still works, though ${holding.lost}`);
  if (!works && !holding.lost) expect.fail(`${label(holding)} no longer works, and should`);
}

async function checkHolding(world, model, holding) {
  const { actor, account, kind, methods = [kind] } = holding;
  const reach = await TRIALS[kind](world, holding);
  const opened = Object.keys(world.organizations).filter((name) =>
    reach?.organizations?.includes(world.organizations[name].id),
  );
  // These two hold whatever the model's own bookkeeping says.
  if (actor !== 'owner') expect(opened, `what ${label(holding)} opens`).not.to.include('operators');
  if (actor === 'squatter' && reach)
    expect(account.unproven, `${label(holding)} works in a proven account`).to.equal(true);

  expectFate(holding, reach !== undefined);
  if (!reach) return undefined;
  if (kind === 'password') {
    const hasFactor = model.held(account, FACTORS).length > 0;
    expect('halfway' in reach, `whether ${label(holding)} needs a second factor`).to.equal(hasFactor);
    if (hasFactor) return reach.halfway;
  }
  expect(opened, `what ${label(holding)} opens`).to.have.members(model.opens(account, methods));
  // A cookie or a credential cannot come to belong to another account without the address changing too.
  if (!holding.tried) reach.userId ??= (await reach.api.ok.get('/users/me')).id;
  if (reach.userId) expect(reach.userId, `the account that ${label(holding)} opens`).to.equal(account.id);
  if (account.memberships.operators) {
    const { status } = await reach.api.get('/admin/tiers');
    expect(status, `the Admin API’s answer to ${label(holding)}`).to.equal(opened.includes('operators') ? 200 : 403);
  }
  return undefined;
}

/** The rows too, since a factor cannot be tried on an account that has no password to reach its page with. */
async function checkAccount(world, model, account) {
  const { db } = world.tenant.muster.platform;
  const where = account.id ? { id: account.id } : { email: world.email(account.address) };
  const row = await db('users')
    .where({ issuer_id: world.tenant.issuerId, ...where })
    .first();
  expect(row, account.name).not.to.equal(undefined);
  const twin = model.accounts.find((other) => other !== account && other.id === row.id);
  expect(twin?.name, `the account that ${account.name} turns out to be`).to.equal(undefined);
  Object.assign(account, { id: row.id, email: row.email });
  if (account.address) expect(row.email, `the address of ${account.name}`).to.equal(world.email(account.address));
  if (account.unproven) expect(row.email_verified, `whether ${account.name} is verified`).to.equal(false);
  return async () => {
    const stored = await db('factors').where({ user_id: row.id }).orderBy('id').pluck('type');
    const factors = model.held(account, FACTORS).map(({ kind }) => (kind === 'passkey' ? kind : 'totp'));
    expect(stored, `the factors of ${account.name}`).to.deep.equal(factors);
    const links = await db('social_links').where({ user_id: row.id }).pluck('subject');
    const subjects = Object.values(account.social).map((actor) => String(world.numberOf(actor)));
    expect(links, `the social links of ${account.name}`).to.have.members(subjects);
    const [codes] = model.held(account, ['recovery codes']);
    const left = await db('recovery_codes').where({ user_id: row.id });
    expect(left, `the recovery codes of ${account.name}`).to.have.length(codes?.secret.length ?? 0);
  };
}

/**
 * Tries everything that should work, and everything that the last step should have taken away. With `again`, it also
 * tries what was lost earlier.
 */
export async function check(world, model, again) {
  for (const account of model.accounts) {
    const checkFactors = await checkAccount(world, model, account);
    const due = model.holdings.filter((each) => each.account === account && (again || !each.seenLost));
    let halfway;
    for (const holding of due.filter(({ kind }) => kind in TRIALS)) {
      halfway = (await checkHolding(world, model, holding)) ?? halfway;
      Object.assign(holding, { tried: true, seenLost: holding.lost });
    }
    // A recovery code works once, so those that should work are left for the steps to use.
    const codes = due.filter(({ kind, lost }) => kind === 'authenticator' || (kind === 'recovery codes' && lost));
    // One new period serves every authenticator, so that the play's sign-ins stay recent.
    if (halfway) moveClock(30 * SECOND);
    for (const holding of halfway ? codes : []) {
      const { kind, secret } = holding;
      const page = await halfway.submit({
        code: kind === 'authenticator' ? new TOTP({ secret }).generate() : secret[0],
      });
      expect(page.status, 'a lockout would hide the answer').not.to.equal(429);
      expectFate(holding, page.isIn === true);
      holding.seenLost = holding.lost;
    }
    await checkFactors();
  }
}
