import { expect } from 'chai';
import { Browser } from '../../../support/browser.ts';
import { typeCode } from '../../../support/vendors.ts';
import { ACTORS, ADDRESSES, READERS } from '../model.ts';

/** Which second factor they reach for, if they have it. */
export const prefers = ['authenticator', 'passkey', 'recovery codes'];

/** Signing in again the same way would show nothing new. */
export const isSignedInBy = (model, actor, account, method) =>
  model.held(account, ['cookie'], actor).some(({ methods }) => methods[0] === method);

const signUp = (actor) => ({
  choices: { address: ['work', 'home'] },
  when: (model, { address }) => !model.at(address) && model.mayMail(address),
  expect(model, { address }) {
    model.mails.push(address);
    const account = model.create(address, { verified: false, unproven: true, unreadMail: address });
    return { password: model.gain(actor, account, 'password'), ...model.arrive(actor, account, 'password') };
  },
  async play(world, { address }, { password, ...arrival }) {
    password.secret = world.newPassword();
    const begun = await world.begin({ prompt: 'create' });
    const page = await begun.page.submit({ email: world.email(address), password: password.secret });
    await world.arrive(begun, page, arrival);
    password.account.verificationLink = await world.mailedLink(address, '/verify-email');
  },
});

export const signingIn = {
  'owner signs up': signUp('owner'),
  'squatter signs up': signUp('squatter'),

  // The owner opens it whoever caused it. It counts only in a browser that is signed in to its account.
  'open the verification link': {
    choices: { address: ['work', 'home'] },
    when: (model, { address }) => model.at(address)?.unreadMail === address && model.at(address).unproven,
    expect(model, { address }) {
      const [account, cookie] = [model.at(address), model.cookieOf('owner', address)];
      Object.assign(account, { unreadMail: undefined }, cookie && { verified: true, unproven: false });
      return { account, cookie };
    },
    async play(world, _choice, { account, cookie }) {
      const browser = cookie?.secret ?? new Browser();
      const page = await browser.open(account.verificationLink);
      if (cookie) return expect((await page.submit()).heading).to.equal('Your email is verified');
      const token = new URL(account.verificationLink).searchParams.get('token');
      const body = new URLSearchParams({ csrf: page.value('csrf'), token });
      expect((await browser.open(`${world.issuerUrl}/verify-email`, { method: 'POST', body })).heading).to.equal(
        'Sign in',
      );
    },
  },

  'sign in by password': {
    choices: { actor: ACTORS, address: ADDRESSES, prefers },
    when: (model, { actor, address }) =>
      model.held(model.at(address), ['password'], actor).length > 0 &&
      !isSignedInBy(model, actor, model.at(address), 'password'),
    expect: (model, { actor, address, prefers }) => ({
      password: model.held(model.at(address), ['password'])[0],
      ...model.arrive(actor, model.at(address), 'password', prefers),
    }),
    async play(world, { address }, { password, ...arrival }) {
      const begun = await world.begin();
      const page = await begun.page.submit({ email: world.email(address), password: password.secret });
      await world.arrive(begun, page, arrival);
    },
  },

  'sign in by passkey': {
    choices: { actor: ACTORS, address: ADDRESSES },
    when: (model, { actor, address }) =>
      model.held(model.at(address), ['passkey'], actor).length > 0 &&
      !isSignedInBy(model, actor, model.at(address), 'passkey'),
    expect: (model, { actor, address }) => ({
      passkey: model.held(model.at(address), ['passkey'], actor).at(-1),
      ...model.arrive(actor, model.at(address), 'passkey'),
    }),
    async play(world, _choice, { passkey, ...arrival }) {
      const begun = await world.begin();
      await world.arrive(begun, await passkey.secret.use(begun.page), arrival);
    },
  },

  'sign in by magic link': {
    choices: { address: ADDRESSES, prefers, by: ['link', 'code'] },
    when: (model, { address }) =>
      model.at(address) &&
      model.mayMail(address) &&
      !(model.at(address).verified && isSignedInBy(model, READERS[address], model.at(address), 'link')),
    expect(model, { address, prefers }) {
      model.mails.push(address);
      return model.arrive(READERS[address], model.claim(model.at(address)), 'link', prefers);
    },
    async play(world, { address, by }, arrival) {
      const [begun, email] = [await world.begin(), world.email(address)];
      const asked = await begun.page.submit({ email }, 'Email me a sign-in link');
      if (by === 'code') return world.arrive(begun, await typeCode(world.tenant, asked, email, '/magic-link'), arrival);
      const form = await begun.browser.open(await world.mailedLink(address, '/magic-link'));
      await world.arrive(begun, await form.submit(), arrival);
    },
  },

  'reset the password': {
    choices: { address: ADDRESSES, prefers },
    when: (model, { address }) => model.at(address) && model.mayMail(address),
    expect(model, { address, prefers }) {
      model.mails.push(address);
      const [actor, account] = [READERS[address], model.claim(model.at(address))];
      account.providersPassword ||= account.movedByCustomer;
      return { password: model.setPassword(actor, account), ...model.arrive(actor, account, 'password', prefers) };
    },
    async play(world, { address }, { password, ...arrival }) {
      password.secret = world.newPassword();
      const begun = await world.begin();
      await (await begun.page.follow('Forgot your password?')).submit({ email: world.email(address) });
      const form = await begun.browser.open(await world.mailedLink(address, '/reset-password'));
      await world.arrive(begun, await form.submit({ password: password.secret }), arrival);
    },
  },
};
