import { expect } from 'chai';
import { everyPage } from '../../../support/tenant.ts';
import { CUSTOMERS_ADDRESSES } from '../model.ts';

const listPath = (world) => `${world.organizations.customer.path}/sso/conflicts`;

/** A newcomer was refused, so the conflict must be there to decide. */
export async function findConflict(world, conflict) {
  const listed = await everyPage(world.core, listPath(world));
  const found = listed.findLast(({ user_id }) => user_id === conflict.account.id);
  expect(found ?? {}, 'the conflict').to.include({ email: world.email(conflict.address), source: conflict.source });
  conflict.id = found.id;
}

const decision = (word, apply) => ({
  choices: { address: CUSTOMERS_ADDRESSES },
  when: (model, { address }) => model.conflictAt(address),
  expect(model, { address }) {
    const conflict = model.conflictAt(address);
    model.conflicts = model.conflicts.filter((each) => each !== conflict);
    apply(model, conflict);
    return conflict;
  },
  play: (world, _choice, { id }) => world.core.ok.post(`${listPath(world)}/${id}/resolve`, { decision: word }),
});

export const conflicts = {
  'decide for the same person': decision('same_person', (model, conflict) => model.samePerson(conflict)),
  'decide for a new person': decision('new_person', (model, conflict) => model.newPerson(conflict)),
  'take each new subject for the same person': {
    choices: {},
    when: (model) => model.onNewSubject === 'hold' && model.accounts.some((each) => each.subject ?? each.externalId),
    expect(model) {
      model.onNewSubject = 'same_person';
    },
    async play(world) {
      const set = (on_new_subject) =>
        world.core.ok.patch(world.organizations.customer.path, { sso: { on_new_subject } });
      await set('same_person');
      world.tidy = () => set('hold');
    },
  },
};
