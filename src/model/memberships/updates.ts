import { recordEvents } from '../../journal/record.ts';
import { noteSignal } from '../../journal/signals.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { effectiveScopes } from '../roles/scopes.ts';
import { withheldBy } from '../roles/terms.ts';
import { type Member, presentMember } from './model.ts';

export async function recordUpdates(work: IssuerWork, updates: [before: Member, after: Member][]): Promise<void> {
  const events = updates.map(([before, after]) => {
    const { status, role, effective_scopes, effective_roles, groups, user_title } = presentMember(before);
    const previous = { status, role, effective_scopes, effective_roles, groups, user_title };
    return {
      type: 'organization.membership.updated' as const,
      data: { ...presentMember(after), previous },
      orgId: after.org_id,
    };
  });
  await recordEvents(work, events);
  for (const [before, after] of updates.filter((update) => losesWithheld(...update)))
    noteSignal(work, {
      type: 'token-claims-change',
      org_id: after.org_id,
      member_id: before.member_id,
      outdates: ['entry'],
      reason: 'membership_updated',
    });
}

/** The event shows no change then, but an upgrade since `before` was read may have put that scope in a token. */
function losesWithheld({ terms }: Member, after: Member): boolean {
  if (!terms?.gates) return false;
  const held = effectiveScopes({ ...after, terms: after.terms && { ...after.terms, gates: null } });
  return withheldBy(terms).some(([scope]) => !held.includes(scope));
}
