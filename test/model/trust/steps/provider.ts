import { expect } from 'chai';
import { assertAtProvider } from '../../../support/upstream.ts';
import { CUSTOMERS_ADDRESSES } from '../model.ts';
import { findConflict } from './conflicts.ts';
import { isSignedInBy, prefers } from './signing-in.ts';

/** A link counts while its account is on the customer's domain. */
const linkedTo = (model, subject) =>
  model.accounts.find((account) => account.subject === subject && CUSTOMERS_ADDRESSES.includes(account.address));

/** As whom the customer knew this account. */
const knownAs = (model, account) => account && (account.subject ?? model.formerExternalId(account));

/** Its account gave up this address to a new person. */
const isEarlierHolder = (model, { address, subject }) =>
  model.accounts.some((account) => account.subject === subject && !account.address && account.asserted === address);

function admit(model, { address, subject }) {
  const linked = linkedTo(model, subject);
  if (linked && linked.asserted !== address) model.rename(linked, address);
  const account = linked ?? model.at(address) ?? model.create(address);
  const previous = linked ? undefined : knownAs(model, account);
  const conflict = previous && model.hold(account, 'sso', subject, previous);
  if (conflict) return { conflict };
  if (account.address === address) model.claim(account);
  model.link(account, subject, address);
  account.memberships.customer ??= 'active';
  return { account };
}

/** The provider asserts a subject and an address, mostly for itself. `when` says which assertions. */
const assertion = (when) => ({
  choices: {
    actor: ['provider', 'provider', 'owner'],
    address: CUSTOMERS_ADDRESSES,
    subject: ['subject 1', 'subject 2'],
    prefers,
  },
  when: (model, choice) =>
    (choice.actor === 'provider' || choice.address === 'work') &&
    when(model, choice, linkedTo(model, choice.subject), model.at(choice.address)),
  expect(model, choice) {
    if (isEarlierHolder(model, choice)) return { refused: true };
    const { account, conflict } = admit(model, choice);
    return conflict ? { conflict } : model.arrive(choice.actor, account, 'sso', choice.prefers);
  },
  async play(world, { address, subject }, { conflict, refused, ...arrival }) {
    const [begun, email] = [await world.begin(), world.email(address)];
    const page = await assertAtProvider(await begun.page.submit({ email }), { email, sub: world.identifier(subject) });
    if (!conflict && !refused) return world.arrive(begun, page, arrival);
    expect(page.status ?? 'signed in', `the answer to a new subject (${page.text})`).to.be.oneOf([403, 409]);
    if (conflict) await findConflict(world, conflict);
  },
});

export const provider = {
  'sign in by SSO': assertion((model, { actor, address }, linked, account) =>
    linked
      ? linked === account && !isSignedInBy(model, actor, account, 'sso')
      : !knownAs(model, account) && (account || address === 'work' || model.at('work')),
  ),
  'provider renames': assertion((_model, _choice, linked, account) => linked && linked !== account),
  'new subject arrives': assertion(
    (model, { address }, linked, account) => !linked && knownAs(model, account) && !model.conflictAt(address),
  ),
};
