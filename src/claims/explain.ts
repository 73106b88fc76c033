import Type, { type Static } from 'typebox';
import type { Client } from '../clients/model.ts';
import { Choice, Id, Nullable, optional, Shape } from '../http/schema.ts';
import type { IssuerWork } from '../issuers/model.ts';
import type { User } from '../users/model.ts';
import { ClaimEntry, EXCLUSIONS, exclusionOf, fitForJwt, organizationClaims } from './claim.ts';
import { readMemberships } from './memberships.ts';

export const Explanation = Shape(
  {
    ...optional({
      organizations: Type.Array(ClaimEntry),
      organizations_overflow: Type.Literal(true, { description: 'The JWTs would leave the array out.' }),
    }),
    excluded: Type.Array(
      Shape({ id: Id('org'), name: Nullable(Type.String()), reason: Choice([...EXCLUSIONS, 'user_blocked']) }),
    ),
  },
  { title: 'Explanation' },
);

export async function explainClaim(
  work: IssuerWork,
  user: User,
  client: Client | undefined,
): Promise<Static<typeof Explanation>> {
  const memberships = await readMemberships(work.db, work.issuer.id, user.id);
  const blocked = user.status === 'blocked';
  const claims = organizationClaims(blocked ? [] : memberships, { client });
  const excluded = memberships.flatMap((membership) => {
    const reason = blocked ? ('user_blocked' as const) : exclusionOf(membership, { client });
    return reason ? [{ id: membership.id, name: membership.name, reason }] : [];
  });
  return { ...claims, ...fitForJwt(claims), excluded };
}
