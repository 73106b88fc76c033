import { expect } from 'chai';
import { Browser } from '../../../support/browser.ts';
import { CODE_PAGE, typeCode } from '../../../support/vendors.ts';
import { ACTORS, ADDRESSES, FACTORS, READERS, SECOND_FACTORS, SIGN_INS } from '../model.ts';
import { isSignedInBy, prefers } from './signing-in.ts';

/** Each actor has one account at each vendor. Only an address's reader has it at Google, and anyone can show it at GitHub. */
const vendor = ['google', 'github'];

const linkedTo = (model, { actor, vendor }) => model.accounts.find(({ social }) => social[vendor] === actor);

function personOf(world, { actor, vendor, address }) {
  const id = world.numberOf(actor);
  return world.vendors[vendor].person(world.email(address), { id, sub: String(id) });
}

export const social = {
  'sign in with a social provider': {
    choices: { actor: ACTORS, vendor, address: ADDRESSES, prefers },
    when(model, choice) {
      const { actor, vendor, address } = choice;
      const linked = linkedTo(model, choice);
      if (vendor === 'google' && READERS[address] !== actor) return false;
      return linked ? !isSignedInBy(model, actor, linked, 'social') : model.mayMail(address);
    },
    expect(model, choice) {
      const { actor, vendor, address } = choice;
      const [linked, holder] = [linkedTo(model, choice), model.at(address)];
      // They have shown both the account and the mailbox, so nothing is taken from it.
      if (linked && linked === holder && vendor === 'google')
        Object.assign(linked, { verified: true, unproven: false });
      if (linked) return model.arrive(actor, linked, 'social', choice.prefers);
      const byCode = vendor === 'github' || Boolean(holder?.social[vendor] || holder?.memberships.operators);
      if (byCode) model.mails.push(address);
      if (READERS[address] !== actor) return { stopped: true };
      const account = model.claim(holder ?? model.create(address));
      // The link waits for the second factor.
      if (model.held(account, FACTORS).length > 0 && model.held(account, SECOND_FACTORS, actor).length === 0)
        return { byCode, asked: true };
      if (account.social[vendor]) model.take(account, SIGN_INS, 'the link moved to another subject');
      account.social[vendor] = actor;
      account.providersSocial ||= account.movedByCustomer;
      return { byCode, ...model.arrive(actor, account, 'social', choice.prefers) };
    },
    async play(world, choice, { stopped, byCode, ...arrival }) {
      const [begun, email] = [await world.begin(), world.email(choice.address)];
      const page = await world.vendors[choice.vendor].press(begun.page, personOf(world, choice));
      expect(page.heading === CODE_PAGE, `whether a code is asked for (${page.text})`).to.equal(
        Boolean(stopped || byCode),
      );
      if (!stopped) return world.arrive(begun, byCode ? await typeCode(world.tenant, page, email) : page, arrival);
      // The address's reader opens the link, which must do the stranger no good.
      const opened = await new Browser().open(await world.mailedLink(choice.address, '/confirm-email'));
      expect(opened.dom.querySelector('form')).to.equal(null);
    },
  },

  'link a social provider': {
    choices: { actor: ACTORS, vendor: ['github'], address: ADDRESSES },
    when: (model, choice) =>
      model.cookieOf(choice.actor, choice.address) &&
      !linkedTo(model, choice) &&
      !model.at(choice.address).social.github,
    expect(model, { actor, address }) {
      const cookie = model.cookieOf(actor, address);
      const refused = model.isOnProvidersWord(cookie) || !model.mayChangeFactors(cookie);
      if (!refused) cookie.account.social.github = actor;
      return { cookie, refused };
    },
    async play(world, choice, { cookie, refused }) {
      const account = await cookie.secret.open(`${world.issuerUrl}/account`);
      const page = await world.vendors.github.press(account, personOf(world, choice), 'Link: GitHub');
      expect(page.done === 'That account is linked.', `whether it was linked (${page.text})`).to.equal(!refused);
    },
  },
};
