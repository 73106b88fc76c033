import Type, { type Static } from 'typebox';
import { type Route, routesBehind } from '../../http/route.ts';
import { Id, Nullable, Shape } from '../../http/schema.ts';
import { activateInSession } from '../../model/sessions/changes.ts';
import { reissue } from '../../tokens/reissue.ts';
import { memberDoor, type UserWork } from './door.ts';
import { RoleWord } from './views.ts';

const TAG = 'Self-service: the caller';

export const NewTokens = Shape({
  access_token: Nullable(Type.String({ description: 'Null unless the caller sent a first-party client’s token.' })),
  refresh_token: Nullable(Type.String({ description: 'Also null for a public client without DPoP.' })),
});

export async function tokensWithActive(
  work: UserWork,
  activeOrgId: string,
  replace: boolean,
): Promise<Static<typeof NewTokens>> {
  const { site, token, signIn } = work.caller;
  if (!token?.client.settings.first_party) return { access_token: null, refresh_token: null };
  return reissue(work.db, { site, keys: work.keys, token, signIn, activeOrgId, replace });
}

export const activeRoutes: Route[] = [
  routesBehind(memberDoor, TAG)('POST', '/activate', {
    name: 'activateOrganization',
    summary: 'Note the organization that the caller is working in. A first-party token, or the cookie, is replaced',
    right: 'member',
    response: Shape({
      ok: Type.Literal(true),
      active_org_id: Id('org'),
      role: Nullable(RoleWord),
      ...NewTokens.properties,
    }),
    async handle({ work }) {
      const { session, token } = work.caller;
      const active_org_id = work.organization.id;
      if (session) {
        const cookie = await activateInSession(work, session, active_org_id);
        if (cookie) work.afterCommit(() => work.renewCookie(cookie));
      }
      // A family that is not replaced carries the hint from its next refresh.
      if (token)
        await work.db('grants').where({ issuer_id: work.issuer.id, id: token.grant.id }).update({ active_org_id });
      return {
        ok: true as const,
        active_org_id,
        role: work.role,
        ...(await tokensWithActive(work, active_org_id, true)),
      };
    },
  }),
];
