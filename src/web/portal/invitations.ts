import { invite } from '../../api/callers/delegation.ts';
import type { MemberWork } from '../../api/callers/rights.ts';
import { RoleWord } from '../../api/self-service/views.ts';
import { invalidField } from '../../http/errors.ts';
import type { Params } from '../../http/route.ts';
import { wholeOrNothing } from '../../http/savepoint.ts';
import { Shape, Text } from '../../http/schema.ts';
import { resendInvitation } from '../../model/invitations/changes.ts';
import { AddressFull } from '../../model/invitations/mail.ts';
import { getInvitation, invitationsOf, statusOf } from '../../model/invitations/model.ts';
import { INVITATION_STATUSES } from '../../model/invitations/schemas.ts';
import { membersOf } from '../../model/memberships/model.ts';
import { RoleKeys } from '../../model/roles/schemas.ts';
import { roleOf } from '../../model/roles/scopes.ts';
import { containing } from '../../platform/database.ts';
import type { Translate } from '../../platform/messages.ts';
import { invitationRevoking } from '../dashboard/invitations.ts';
import { choiceOf, filterOf, listing } from '../dashboard/listing.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { memberGate } from './gates.ts';
import { roleOptions } from './options.ts';
import { readAddresses } from './pasted-addresses.ts';

const { screen, action } = partsBehind(memberGate);

const MAX_AT_ONCE = 100;

const target = (work: MemberWork, { invitation_id = '' }: Params) => getInvitation(work, { invitation_id });

const few = (texts: string[]): string =>
  texts
    .slice(0, 5)
    .map((text) => text.slice(0, 80).toWellFormed())
    .join(', ') + (texts.length > 5 ? ', …' : '');

function addressesIn(pasted: string, t: Translate): string[] {
  const { addresses, unreadable } = readAddresses(pasted);
  if (unreadable.length > 0) throw invalidField('emails', t('invitations.unreadable', { entries: few(unreadable) }));
  if (addresses.length === 0) throw invalidField('emails', 'is required');
  if (addresses.length > MAX_AT_ONCE) throw invalidField('emails', t('invitations.tooMany', { limit: MAX_AT_ONCE }));
  return addresses;
}

const list = screen('/invitations', {
  right: 'admin',
  view: 'web/portal/invitations',
  async load({ visit, work }) {
    const invitations = invitationsOf(work, choiceOf(visit, 'status', INVITATION_STATUSES));
    const search = filterOf(visit, 'q').toLowerCase();
    if (search) invitations.where('email_invited', 'like', containing(search));
    const { rows, ...cursors } = await listing(visit, invitations, 'id');
    const described = rows.map((each) => ({ ...each, status: statusOf(each), role: roleOf(each.scopes) }));
    return {
      invitations: { rows: described, ...cursors },
      statuses: INVITATION_STATUSES,
      roles: await roleOptions(work),
      isOwner: work.role === 'owner',
    };
  },
});

export const invitationParts: Part[] = [
  list,
  action('/invitations', {
    right: 'admin',
    on: list,
    form: Shape({ emails: Text(20_000), role: RoleWord, roles: RoleKeys }),
    async handle({ work, form, t }) {
      const addresses = addressesIn(form.emails, t);
      const skipped = [
        ...(await membersOf(work).whereIn('u.email', addresses)).map(({ email }) => email ?? ''),
        ...(await invitationsOf(work, 'pending').whereIn('email_invited', addresses).pluck('email_invited')),
      ];
      const fresh = addresses.filter((address) => !skipped.includes(address));
      const full: string[] = [];
      for (const address of fresh) {
        try {
          await wholeOrNothing(
            work,
            async (part) => void (await invite(part, address, { scopes: [form.role], roles: form.roles })),
          );
        } catch (error) {
          if (!(error instanceof AddressFull)) throw error;
          full.push(address);
        }
      }
      const count = fresh.length - full.length;
      const sentences = [
        count > 0 && t('invitations.sent', { count }),
        skipped.length > 0 && t('invitations.skipped', { addresses: few(skipped) }),
        full.length > 0 && t('refusal.mailTo', { email: few(full) }),
      ];
      return { done: sentences.filter(Boolean).join(' '), warning: count < addresses.length };
    },
  }),
  action('/invitations/{invitation_id}/resend', {
    right: 'admin',
    on: list,
    target,
    async handle({ work, target, t }) {
      await resendInvitation(work, target);
      return { done: t('invitations.resend.done', { email: target.email_invited }) };
    },
  }),
  invitationRevoking(memberGate, 'admin', list),
];
