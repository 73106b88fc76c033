import type { Static } from 'typebox';
import { groupsOf } from '../../model/groups/model.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import { displayName, entitlementsOf, inOrganization } from '../../model/organizations/model.ts';
import { permissionsIn, rolesAt } from '../../model/roles/model.ts';
import type { Explanation } from '../../tokens/explain.ts';

const ORGANIZATIONS_SHOWN = 20;

interface Reasons {
  organization: string;
  scopes: { scope: string; isHeld: boolean; why: string }[];
}

/** Why the user has each scope, in words. With `asked`, why they have or lack that one. */
export async function reasonsFor(
  outer: IssuerWork,
  { organizations = [], sources }: Static<typeof Explanation>,
  asked: string,
): Promise<Reasons[]> {
  const needed = (await permissionsIn(outer).where({ key: asked }).first())?.entitlement;
  const all: Reasons[] = [];
  for (const { id } of organizations.slice(0, ORGANIZATIONS_SHOWN)) {
    const work = await inOrganization(outer, id, false);
    const [roles, groups] = [await rolesAt(work), await groupsOf(work).select('id', 'name')];
    const scopes = sources
      .filter(({ org_id, scope }) => org_id === id && (!asked || scope === asked))
      .map(({ scope, from, missing_entitlement }) => {
        const ways = from.map(({ role, group_id }) => {
          const [byRole, byGroup] = [
            roles.find(({ key }) => key === role),
            groups.find((group) => group.id === group_id),
          ];
          return (
            [byRole && `by the role ${byRole.name}`, byGroup && `through the group ${byGroup.name}`]
              .filter(Boolean)
              .join(' ') || 'directly'
          );
        });
        const but = missing_entitlement ? `, but the organization lacks the entitlement ${missing_entitlement}` : '';
        return { scope, isHeld: !missing_entitlement, why: `Given ${ways.join(', and ')}${but}.` };
      });
    if (asked && scopes.length === 0) {
      const { is_super_admin } = work.organization;
      const givers = roles.filter(
        ({ org_id, permissions }) => permissions.includes(asked) && (org_id || !is_super_admin),
      );
      const sentences = [
        'Nothing of theirs gives it.',
        givers.length > 0 ? `These roles would: ${givers.map(({ name }) => name).join(', ')}.` : 'No role here has it.',
        needed &&
          !entitlementsOf(work.organization).includes(needed) &&
          `The organization also lacks the entitlement ${needed}.`,
      ];
      scopes.push({ scope: asked, isHeld: false, why: sentences.filter(Boolean).join(' ') });
    }
    all.push({ organization: displayName(work.organization), scopes });
  }
  return all;
}
