import Type from 'typebox';
import { Shape, Text } from '../../http/schema.ts';
import { cascadeCounts } from '../../model/lifecycle/cascade-counts.ts';
import { deleteOrganization } from '../../model/lifecycle/delete-organization.ts';
import { DECISIONS, type Decision, decide } from '../../model/organizations/govern.ts';
import { displayName } from '../../model/organizations/model.ts';
import { withStatus } from '../../model/organizations/status.ts';
import { type Part, partsBehind, type Question } from '../dashboard/screen.ts';
import { CONSOLE_PATH, organizationGate } from './gates.ts';
import { general } from './organization.ts';

const { action } = partsBehind(organizationGate);

const LIST = `${CONSOLE_PATH}/organizations`;
const Reason = Text(1000);

const ASKED: Partial<Record<Decision, Pick<Question, 'submit' | 'text'>>> = {
  suspend: {
    submit: 'Suspend',
    text: 'It is left out of every new token at once. Nothing is deleted, and you can reactivate it.',
  },
  reject: { submit: 'Reject', text: 'It can never become active. Its domains are released.' },
  archive: {
    submit: 'Archive',
    text: 'It is left out of every new token and can never become active again. Its records stay.',
  },
};

export const governanceParts: Part[] = [
  ...(Object.keys(DECISIONS) as Decision[]).map((decision) => {
    const asked = ASKED[decision];
    return action(`/${decision}`, {
      right: DECISIONS[decision].right,
      on: general,
      form: Shape({ reason: decision === 'suspend' ? Reason : Type.Optional(Reason) }),
      ask:
        asked &&
        (({ work }) => ({
          ...asked,
          title: `${asked.submit} ${displayName(work.organization)}?`,
          reason: `Reason${decision === 'suspend' ? '' : ' (optional)'}, which only operators see`,
        })),
      async handle({ work, form }) {
        const decided = await decide(work, decision, form);
        return {
          done: `${displayName(decided)} is now ${decided.status}.`,
          next: DECISIONS[decision].pending ? `${LIST}?status=pending` : undefined,
        };
      },
    });
  }),
  action('/destroy', {
    right: 'ORG_ARCHIVE',
    on: general,
    async ask({ work }) {
      const { organization } = work;
      // The dry run is refused wherever the real one would be.
      withStatus(organization, { status: 'deleting' });
      const counts = await cascadeCounts(work);
      return {
        title: `Destroy ${displayName(organization)}?`,
        text: 'A dry run found the following. It would all be deleted for good, with the keys and invitations. The users themselves stay.',
        facts: [
          ['Memberships', counts.users],
          ['Groups', counts.roles],
          ['Permissions in those groups', counts.permissions],
          ['Services', counts.clients],
          ['Services that sign users in', counts.applications],
          ['Custom claims', counts.claim_definitions],
        ],
        phrase: organization.slug,
        submit: 'Destroy',
      };
    },
    handle: ({ work }) =>
      deleteOrganization(work).then(() => ({ done: `${displayName(work.organization)} is destroyed.`, next: LIST })),
  }),
];
