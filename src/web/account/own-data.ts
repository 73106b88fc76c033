import { iso } from '../../http/schema.ts';
import { factorsOf } from '../../model/factors/factors.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import { type Member, membersInIssuer } from '../../model/memberships/model.ts';
import { effectiveRoles, effectiveScopes } from '../../model/roles/scopes.ts';
import { presentSession, sessionsOf } from '../../model/sessions/model.ts';
import { socialLinksOf, socialProvidersOf } from '../../model/social/model.ts';
import type { User } from '../../model/users/model.ts';

/** What Muster holds about a user, less secrets and the operator's own notes in `metadata`. */
export async function ownData(
  work: IssuerWork,
  { id, email, email_verified, profile, claims, created_at }: User,
): Promise<object> {
  const memberships: (Member & { organization: string })[] = await membersInIssuer(work)
    .join('organizations as o', { 'o.issuer_id': 'm.issuer_id', 'o.id': 'm.org_id' })
    .select(work.db.raw('coalesce(o.name, o.slug) AS organization'))
    .where('m.member_id', id)
    .orderBy('m.org_id');
  const providers = await socialProvidersOf(work);
  const consents = work
    .db('consents')
    .join('clients', { 'clients.issuer_id': 'consents.issuer_id', 'clients.id': 'consents.client_id' })
    .where({ 'consents.issuer_id': work.issuer.id, user_id: id });
  return {
    user: { id, email, email_verified, profile, claims, created_at: iso(created_at) },
    memberships: memberships.map((member) => {
      const { org_id, organization, status, user_title, directory, joined_at } = member;
      return {
        org_id,
        organization,
        status,
        scopes: effectiveScopes(member),
        roles: effectiveRoles(member),
        user_title,
        directory,
        joined_at: iso(joined_at),
      };
    }),
    providers: (await socialLinksOf(work).where({ user_id: id })).map((link) => ({
      name: providers.find((provider) => provider.id === link.provider_id)?.name,
      subject: link.subject,
      email: link.email,
      linked_at: iso(link.created_at),
    })),
    factors: (await factorsOf(work, id)).map((factor) => ({ type: factor.type, created_at: iso(factor.created_at) })),
    sign_ins: (await sessionsOf(work, id)).map(presentSession).map(({ methods, ip, user_agent, authenticated_at }) => ({
      methods,
      ip,
      user_agent,
      authenticated_at: iso(authenticated_at),
    })),
    consents: await consents.select('clients.name as app', 'consents.scopes'),
  };
}
