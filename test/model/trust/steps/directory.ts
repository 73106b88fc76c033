import { expect } from 'chai';
import { patchOf, USER } from '../../../api/scim/directory.ts';
import { CUSTOMERS_ADDRESSES } from '../model.ts';
import { findConflict } from './conflicts.ts';

const otherThan = (address) => CUSTOMERS_ADDRESSES.find((each) => each !== address);
const isNameFree = (model, name) => !model.accounts.some((each) => each.provisioned && each.userName === name);
const isActive = ({ memberships }) => memberships.customer === 'active';
const isNewcomer = (account, externalId) => account?.leaver && account.leaver.externalId !== externalId;

function rememberLeaver(account) {
  account.leaver ??= { externalId: account.externalId };
}

function activate(model, account) {
  model.claim(account).memberships.customer = 'active';
}

/** The directory creates a user that it cannot find by name. `when` says for which accounts. */
const provisioning = (when) => ({
  choices: { address: CUSTOMERS_ADDRESSES, externalId: ['id 1', 'id 2'] },
  when(model, { address, externalId }) {
    const account = model.at(address);
    const isTaken = model.accounts.some(
      (each) => each !== account && each.provisioned && each.externalId === externalId,
    );
    const isListed = account?.provisioned && isActive(account);
    return isNameFree(model, address) && !isTaken && !isListed && when(model, account, externalId);
  },
  expect(model, { address, externalId }) {
    const account = model.at(address) ?? model.create(address);
    const conflict =
      isNewcomer(account, externalId) && model.hold(account, 'directory', externalId, account.leaver.externalId);
    if (!conflict)
      activate(model, Object.assign(account, { provisioned: true, externalId, userName: address, leaver: undefined }));
    return conflict;
  },
  async play(world, { address, externalId }, conflict) {
    const user = {
      userName: world.email(address),
      externalId: world.identifier(externalId),
      password: 'never used 47',
    };
    const { status, text } = await world.directory.post('/Users', { schemas: [USER], ...user });
    expect(status, text).to.equal(conflict ? 409 : 201);
    if (conflict) await findConflict(world, conflict);
  },
});

/** A change to someone whom the directory has provisioned. `apply` returns the statuses that may answer it. */
const change = ({ when = () => true, apply, send }) => ({
  choices: { address: CUSTOMERS_ADDRESSES },
  when: (model, { address }) => model.at(address)?.provisioned && when(model, model.at(address)),
  expect(model, { address }) {
    const account = model.at(address);
    return { account, statuses: apply(model, account) ?? [200] };
  },
  async play(world, { address }, { account, statuses }) {
    const { status, text } = await send(world.directory, `/Users/${account.id}`, world.email(otherThan(address)));
    expect(status, text).to.be.oneOf(statuses);
  },
});

const replacing = (value) => patchOf({ op: 'replace', value });
const mayBeRenamed = (model, account) => isActive(account) && isNameFree(model, otherThan(account.address));

function deactivate(_model, account) {
  rememberLeaver(account);
  account.memberships.customer = 'suspended';
}

export const directory = {
  'be provisioned': provisioning((_model, account, externalId) => !isNewcomer(account, externalId)),
  'new externalId arrives': provisioning(
    (model, account, externalId) => isNewcomer(account, externalId) && !model.conflictAt(account.address),
  ),
  'directory renames': change({
    when: mayBeRenamed,
    apply(model, account) {
      if (!model.rename(account, otherThan(account.address))) return [400, 409];
      account.userName = account.address;
    },
    send: (scim, path, userName) => scim.patch(path, replacing({ userName })),
  }),
  'be deactivated': change({
    when: (_model, account) => isActive(account),
    apply: deactivate,
    send: (scim, path) => scim.patch(path, replacing({ active: false })),
  }),
  // The account keeps its address, so that the next to arrive there is held.
  'be deactivated and renamed': change({
    when: mayBeRenamed,
    apply(model, account) {
      deactivate(model, account);
      account.userName = otherThan(account.address);
    },
    send: (scim, path, userName) => scim.patch(path, replacing({ active: false, userName })),
  }),
  'be reactivated': change({
    when: (_model, account) => !isActive(account) && !isNewcomer(account, account.externalId),
    apply(model, account) {
      activate(model, account);
      model.rename(account, account.userName);
    },
    send: (scim, path) => scim.patch(path, replacing({ active: true })),
  }),
  'be removed': change({
    apply(_model, account) {
      if (isActive(account)) rememberLeaver(account);
      account.provisioned = false;
      delete account.memberships.customer;
      return [204];
    },
    send: (scim, path) => scim.delete(path),
  }),
};
