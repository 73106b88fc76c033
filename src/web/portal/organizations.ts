import { foundOrganization } from '../../api/callers/found-organization.ts';
import { type CallerWork, canReach, isAdmin } from '../../api/callers/rights.ts';
import { OwnName } from '../../api/self-service/views.ts';
import { ApiError } from '../../http/errors.ts';
import { Shape } from '../../http/schema.ts';
import { settingsOf } from '../../model/issuers/model.ts';
import { displayName } from '../../model/organizations/model.ts';
import { searchOrganizations } from '../../model/organizations/search.ts';
import { effectiveScopes, type Role, roleOf } from '../../model/roles/scopes.ts';
import { readMemberships } from '../../tokens/memberships.ts';
import { filterOf, listing } from '../dashboard/listing.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { seeOther } from '../pages/render.ts';
import { ORGANIZATIONS_PATH, userGate } from './gates.ts';

const { screen, action, plain } = partsBehind(userGate);

/** By organization; a suspended member has none. */
async function rolesOf({ db, issuer, caller }: CallerWork): Promise<Map<string, Role | null>> {
  const memberships = (await readMemberships(db, issuer.id, caller.userId)).filter(({ id }) => canReach(caller, id));
  return new Map(memberships.map((each) => [each.id, each.status === 'active' ? roleOf(effectiveScopes(each)) : null]));
}

const list = screen('/organizations', {
  right: 'any user',
  view: 'web/portal/organizations',
  async load({ visit, work }) {
    const roles = await rolesOf(work);
    const own = searchOrganizations(work, { search: filterOf(visit, 'q') }).whereIn('id', [...roles.keys()]);
    const { rows, ...cursors } = await listing(visit, own, 'id', 'asc');
    const described = rows.map((organization) => {
      const role = roles.get(organization.id) ?? null;
      return { ...organization, name: displayName(organization), role, manageable: isAdmin(role) };
    });
    const mayCreate = !work.caller.pin && settingsOf(work.issuer).max_organizations_per_user > 0;
    return { organizations: { rows: described, ...cursors }, total: roles.size, mayCreate };
  },
});

export const organizationParts: Part[] = [
  plain('', {
    right: 'any user',
    async send({ visit, work }) {
      const managed = [...(await rolesOf(work))].filter(([, role]) => isAdmin(role));
      const org = filterOf(visit, 'org') || (managed.length === 1 && managed[0]?.[0]);
      seeOther(visit.ctx, visit.site.url + ORGANIZATIONS_PATH + (org ? `/${encodeURIComponent(org)}/members` : ''));
    },
  }),
  list,
  action('/organizations', {
    right: 'any user',
    on: list,
    form: Shape({ name: OwnName }),
    async handle({ work, form, t }) {
      if (work.caller.pin) throw new ApiError('access_denied', 'This address serves one organization only.');
      const { id, name, status } = await foundOrganization(work, form);
      const done = t(status === 'active' ? 'organizations.created' : 'ui.created', { name: name ?? '' });
      return { done, next: `${ORGANIZATIONS_PATH}/${id}/members` };
    },
  }),
];
