import Type, { type Static } from 'typebox';
import { Id, Nullable, Shape } from '../http/schema.ts';
import { rolesIn } from '../model/roles/scopes.ts';
import { permissionsOf, withheldBy } from '../model/roles/terms.ts';
import type { LiveMembership } from './memberships.ts';

const Origin = Shape(
  { role: Nullable(Type.String()), group_id: Nullable(Id('grp')) },
  { description: 'With neither, it is the member’s own scope.' },
);

export const Source = Shape({
  org_id: Id('org'),
  scope: Type.String(),
  from: Type.Array(Origin),
  missing_entitlement: Nullable(Type.String({ description: 'The scope is held, and left out for want of this.' })),
});
type Source = Static<typeof Source>;

/** Every way in which the member holds each scope. */
export function sourcesOf(membership: LiveMembership): Source[] {
  const { id: org_id, terms, groups } = membership;
  const origins = [{ ...membership, id: null }, ...groups].flatMap(({ id: group_id, ...holding }) => [
    ...holding.scopes.map((scope) => ({ scope, role: null, group_id })),
    ...rolesIn(holding).flatMap((role) =>
      (terms ? permissionsOf(terms, role) : []).map((scope) => ({ scope, role, group_id })),
    ),
  ]);
  const withheld = new Map(terms ? withheldBy(terms) : []);
  const sources = new Map<string, Source>();
  for (const { scope, ...origin } of origins) {
    const source = sources.get(scope) ?? { org_id, scope, from: [], missing_entitlement: withheld.get(scope) ?? null };
    sources.set(scope, { ...source, from: [...source.from, origin] });
  }
  return [...sources.values()].sort((one, other) => (one.scope < other.scope ? -1 : 1));
}
