import { closeInvitation } from '../../model/invitations/changes.ts';
import { getInvitation } from '../../model/invitations/model.ts';
import type { OrganizationWork } from '../../model/organizations/model.ts';
import { type Gate, type Part, partsBehind, type Screen } from './screen.ts';

export function invitationRevoking<Scoped extends OrganizationWork, Right extends string>(
  gate: Gate<Scoped, Right>,
  right: Right,
  on: Screen,
): Part {
  return partsBehind(gate).action('/invitations/{invitation_id}/revoke', {
    right,
    on,
    target: (work, { invitation_id = '' }) => getInvitation(work, { invitation_id }),
    ask: ({ target, t }) => ({
      title: t('invitations.revoke.title', { email: target.email_invited }),
      text: t('invitations.revoke.text'),
      submit: t('ui.revoke'),
    }),
    async handle({ work, target, t }) {
      await closeInvitation(work, target, 'revoked');
      return { done: t('invitations.revoke.done', { email: target.email_invited }) };
    },
  });
}
