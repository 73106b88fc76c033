import { RoleWord } from '../../api/self-service/views.ts';
import { Email, Shape } from '../../http/schema.ts';
import { createInvitation } from '../../model/invitations/changes.ts';
import { invitationsOf } from '../../model/invitations/model.ts';
import { presentMember } from '../../model/memberships/model.ts';
import { searchMembers } from '../../model/memberships/search.ts';
import { ROLES } from '../../model/roles/scopes.ts';
import { requireEmail } from '../../model/users/model.ts';
import { containing, countOf } from '../../platform/database.ts';
import { invitationRevoking } from '../dashboard/invitations.ts';
import { choiceOf, filterOf, listing } from '../dashboard/listing.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { organizationGate } from './gates.ts';
import { about } from './organization.ts';
import { requireMayInviteAs } from './owners.ts';

const { screen, action } = partsBehind(organizationGate);

const INVITATIONS_SHOWN = 10;

const members = screen('/members', {
  right: 'issuers.organizations:read',
  view: 'web/console/organization-members',
  async load(input) {
    const { visit, work } = input;
    const found = searchMembers(work, { search: filterOf(visit, 'q'), role: choiceOf(visit, 'role', ROLES) });
    const { rows, ...cursors } = await listing(visit, found, 'm.member_id', 'asc');
    const pending = invitationsOf(work, 'pending').where(
      'email_invited',
      'like',
      containing(filterOf(visit, 'q').toLowerCase()),
    );
    return {
      ...about(input),
      members: { rows: rows.map(presentMember), ...cursors },
      invitations: await pending.orderBy('id', 'desc').limit(INVITATIONS_SHOWN).select('id', 'email_invited', 'scopes'),
      invited: await countOf(invitationsOf(work, 'pending')),
    };
  },
});

export const organizationMemberParts: Part[] = [
  members,
  action('/invitations', {
    right: 'issuers.organizations:write',
    on: members,
    form: Shape({ email: Email, role: RoleWord }),
    async handle({ work, form }) {
      requireMayInviteAs(work, form.role);
      const { email_invited } = await createInvitation(work, {
        email_invited: requireEmail(form.email, 'email'),
        scopes: [form.role],
      });
      return { done: `An invitation is on its way to ${email_invited}.` };
    },
  }),
  invitationRevoking(organizationGate, 'issuers.organizations:write', members),
];
