import Type, { type Static } from 'typebox';
import { found } from '../http/errors.ts';
import { Choice, Id, Nullable, optional, Shape } from '../http/schema.ts';
import type { Client } from '../model/clients/model.ts';
import type { IssuerWork } from '../model/issuers/model.ts';
import { sessionsOf } from '../model/sessions/model.ts';
import type { User } from '../model/users/model.ts';
import { type Audience, ClaimEntry, EXCLUSIONS, exclusionOf, fitForJwt, organizationClaims } from './claim.ts';
import { readMemberships } from './memberships.ts';
import { Source, sourcesOf } from './sources.ts';

export const Explanation = Shape(
  {
    ...optional({
      organizations: Type.Array(ClaimEntry),
      organizations_step_up: Type.Array(Id('org')),
      organizations_overflow: Type.Literal(true, { description: 'The JWTs would leave the array out.' }),
    }),
    sources: Type.Array(Source, { description: 'Where each scope of those entries comes from.' }),
    session_id: Nullable(Id('ses')),
    excluded: Type.Array(
      Shape({ id: Id('org'), name: Nullable(Type.String()), reason: Choice([...EXCLUSIONS, 'user_blocked']) }),
    ),
  },
  { title: 'Explanation' },
);

/** Judged for the given sign-in, or else the user's latest; with none at all, as for a password alone. */
export async function explainClaim(
  work: IssuerWork,
  user: User,
  client: Client | undefined,
  sessionId?: string,
): Promise<Static<typeof Explanation>> {
  const memberships = await readMemberships(work.db, work.issuer.id, user.id);
  const sessions = sessionsOf(work, user.id).orderBy('authenticated_at', 'desc');
  const session = sessionId
    ? found(await sessions.where({ id: sessionId }).first(), 'session')
    : await sessions.first();
  const audience: Audience = { client, signIn: { email: user.email, methods: session?.methods ?? ['password'] } };
  const blocked = user.status === 'blocked';
  const claims = organizationClaims(blocked ? [] : memberships, audience);
  const excluded = memberships.flatMap((membership) => {
    const reason = blocked ? ('user_blocked' as const) : exclusionOf(membership, audience);
    return reason ? [{ id: membership.id, name: membership.name, reason }] : [];
  });
  const { organizations, organizations_step_up } = claims;
  const { organizations_overflow } = fitForJwt(claims, client);
  const shown = new Set(organizations?.map(({ id }) => id));
  const sources = memberships.filter(({ id }) => shown.has(id)).flatMap(sourcesOf);
  return {
    organizations,
    organizations_step_up,
    organizations_overflow,
    excluded,
    sources,
    session_id: session?.id ?? null,
  };
}
