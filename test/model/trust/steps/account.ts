import { expect } from 'chai';
import { enrolApp, Passkey } from '../../../support/factors.ts';
import { ACTORS, ADDRESSES, FACTORS } from '../model.ts';
import { SECOND_FACTOR } from '../world.ts';

const signedIn = { actor: ACTORS, address: ADDRESSES };
const codesOn = (page) => page.dom.querySelectorAll('.codes code').map(({ text }) => text);
const expectStopped = (page) => expect(page.heading, page.text).to.be.oneOf(['Sign in', SECOND_FACTOR]);

/** The actor's browser, for a change of factors. */
function attempt(model, { actor, address }) {
  const cookie = model.cookieOf(actor, address);
  return { cookie, account: cookie.account, refused: !model.mayChangeFactors(cookie) };
}

const isSignedIn = (model, { actor, address }) => model.cookieOf(actor, address) !== undefined;
const factorCount = (model, { address }) => model.held(model.at(address), FACTORS).length;

const enrolment = (kind, enrol) => ({
  choices: signedIn,
  when: (model, choice) => isSignedIn(model, choice) && factorCount(model, choice) < 2,
  expect(model, choice) {
    const { cookie, account, refused } = attempt(model, choice);
    if (refused) return { cookie, refused };
    const isFirst = factorCount(model, choice) === 0;
    account.providersFactor ||= model.isOnProvidersWord(cookie);
    const codes = isFirst ? model.gain(cookie.actor, account, 'recovery codes') : undefined;
    const factor = model.gain(cookie.actor, account, kind);
    Object.assign(cookie, { methods: [...cookie.methods, kind], showedFactorAt: factor.gainedAt });
    return { cookie, codes, factor };
  },
  async play(world, _choice, { cookie, refused, factor, codes }) {
    const page = await cookie.secret.open(`${world.issuerUrl}/enrol`);
    if (refused) return expectStopped(page);
    const { secret, shown } = await enrol(page);
    factor.secret = secret;
    expect(codesOn(shown), shown.text).to.have.length(codes ? 10 : 0);
    if (codes) codes.secret = codesOn(shown);
  },
});

export const account = {
  'add a passkey': enrolment('passkey', async (page) => {
    const secret = new Passkey();
    return { secret, shown: await secret.create(page) };
  }),

  'add an authenticator': enrolment('authenticator', async (page) => {
    const { seed, shown } = await enrolApp(page);
    return { secret: seed, shown };
  }),

  'remove a factor': {
    choices: { ...signedIn, index: [0, 1] },
    when: (model, choice) => isSignedIn(model, choice) && choice.index < factorCount(model, choice),
    expect(model, choice) {
      const { cookie, account, refused } = attempt(model, choice);
      if (!refused) model.held(account, FACTORS)[choice.index].lost = 'it was removed';
      if (factorCount(model, choice) === 0) model.take(account, ['recovery codes'], 'the last factor was removed');
      return { cookie, refused };
    },
    async play(world, { index }, { cookie, refused }) {
      const page = await cookie.secret.open(`${world.issuerUrl}/account`);
      const id = page.dom.querySelectorAll('form[action$="/factors/remove"] [name=id]')[index].getAttribute('value');
      const after = await page.submit({ id }, 'Remove');
      if (refused) expectStopped(after);
      else expect(after.done, after.text).to.include('The factor is removed');
    },
  },

  'make new recovery codes': {
    choices: signedIn,
    when: (model, choice) => isSignedIn(model, choice) && factorCount(model, choice) > 0,
    expect(model, choice) {
      const { cookie, account, refused } = attempt(model, choice);
      if (refused) return { cookie };
      model.take(account, ['recovery codes'], 'new codes were made');
      return { cookie, codes: model.gain(cookie.actor, account, 'recovery codes') };
    },
    async play(world, _choice, { cookie, codes }) {
      const shown = await (await cookie.secret.open(`${world.issuerUrl}/account`)).submit({}, 'Make new codes');
      if (!codes) return expectStopped(shown);
      codes.secret = codesOn(shown);
      expect(codes.secret, shown.text).to.have.length(10);
    },
  },

  // Whoever is signed in without knowing the password tries a guess.
  'change the password': {
    choices: signedIn,
    when: (model, { actor, address }) =>
      model.cookieOf(actor, address) && model.held(model.at(address), ['password']).length > 0,
    expect(model, { actor, address }) {
      const cookie = model.cookieOf(actor, address);
      const [current] = model.held(cookie.account, ['password'], actor);
      if (!current) return { cookie };
      const password = model.setPassword(actor, cookie.account);
      // This browser alone stays signed in.
      cookie.lost = undefined;
      return { cookie, current, password };
    },
    async play(world, _choice, { cookie, current, password }) {
      const fields = { current_password: current?.secret ?? 'a guess', password: world.newPassword() };
      const page = await (await cookie.secret.open(`${world.issuerUrl}/account`)).submit(fields, 'Change password');
      if (!password) return expect(page.alert, page.text).to.include('not your current password');
      expect(page.done, page.text).to.include('Your password is changed');
      password.secret = fields.password;
    },
  },
};
