import { inIssuer } from '../../../../src/model/issuers/model.ts';
import { transact } from '../../../../src/platform/work.ts';
import { makeOperator } from '../../../../src/web/console/operators.ts';
import { ADDRESSES, FACTORS, READERS, SECOND_FACTORS, SIGN_INS } from '../model.ts';

// An operator who gave their powers to an address that a customer reads, or to a squatter, would only have been careless.
const owners = ADDRESSES.filter((address) => READERS[address] === 'owner');
const mayBePromoted = (account) => account && !account.memberships.operators;

export const operator = {
  'operator makes an account': {
    choices: { address: owners },
    when: (model, { address }) => !model.at(address),
    expect: (model, { address }) => model.gain('owner', model.create(address, { verified: false }), 'password'),
    async play(world, { address }, password) {
      password.secret = (await world.tenant.user({ email: world.email(address) })).password;
    },
  },

  'operator changes the address': {
    choices: { from: ADDRESSES, to: owners },
    // Nor would they hand the owner an account that was made at the customer's own mailbox.
    when: (model, { from, to }) =>
      model.at(from) && !model.at(to) && (READERS[from] === 'owner' || model.at(from).movedByCustomer),
    expect: (model, { from, to }) =>
      Object.assign(model.at(from), { address: to, verified: false, unreadMail: undefined }),
    play: (world, { to }, account) => world.core.ok.patch(`/users/${account.id}`, { email: world.email(to) }),
  },

  'operator resets the factors': {
    choices: { address: ADDRESSES },
    when: (model, { address }) => model.held(model.at(address), FACTORS).length > 0,
    expect(model, { address }) {
      model.take(model.at(address), [...SIGN_INS, ...SECOND_FACTORS], 'an operator reset the factors');
      return Object.assign(model.at(address), { providersFactor: false });
    },
    play: (world, _choice, account) => world.core.ok.delete(`/users/${account.id}/factors`),
  },

  'join the partner': {
    choices: { address: ADDRESSES },
    when: (model, { address }) => model.at(address) && !model.at(address).memberships.partner,
    expect(model, { address }) {
      model.at(address).memberships.partner = 'active';
      return model.at(address);
    },
    play: (world, _choice, account) => world.tenant.join(world.organizations.partner, account, { scopes: ['owner'] }),
  },

  'be made an operator': {
    choices: { address: owners },
    when: (model, { address }) => mayBePromoted(model.at(address)) && !model.at(address).unproven,
    expect(model, { address }) {
      model.makeOperator(model.at(address));
      return model.at(address);
    },
    play: (world, _choice, account) => world.tenant.join(world.organizations.operators, account, { scopes: ['owner'] }),
  },

  // What `muster operators add` runs. The embedded database cannot be opened by a second process.
  'be made an operator by the command': {
    choices: { address: owners },
    when: (model, { address }) => mayBePromoted(model.at(address)),
    expect: (model, { address }) => model.makeOperator(model.claim(model.at(address))),
    play: (world, { address }) =>
      transact(world.tenant.muster.platform, async (work) => {
        const issuer = await work.db('issuers').where({ id: world.tenant.issuerId }).first();
        await makeOperator(inIssuer(work, issuer), world.email(address));
      }),
  },

  'stop being an operator': {
    choices: { address: owners },
    when: (model, { address }) => model.at(address)?.memberships.operators,
    expect(model, { address }) {
      delete model.at(address).memberships.operators;
      return model.at(address);
    },
    play: (world, _choice, { id }) => world.core.ok.delete(`${world.organizations.operators.path}/members/${id}`),
  },
};
