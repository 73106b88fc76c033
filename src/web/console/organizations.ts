import { Name, optional, Shape } from '../../http/schema.ts';
import { createOrganization } from '../../model/lifecycle/create-organization.ts';
import { displayName } from '../../model/organizations/model.ts';
import { rules, STATUSES } from '../../model/organizations/schemas.ts';
import { searchOrganizations } from '../../model/organizations/search.ts';
import { tiersOf } from '../../model/tiers/model.ts';
import { usersOf } from '../../model/users/model.ts';
import { isId } from '../../platform/ids.ts';
import { choiceOf, filterOf, listing } from '../dashboard/listing.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { consoleGate, pendingCount } from './gates.ts';

const { screen, action } = partsBehind(consoleGate);

const list = screen('/organizations', {
  right: 'ORG_READ',
  view: 'web/console/organizations',
  async load({ visit, work }) {
    const [search, status] = [filterOf(visit, 'q'), choiceOf(visit, 'status', STATUSES)];
    const found = isId(search, 'org')
      ? searchOrganizations(work, { status }).where({ id: search })
      : searchOrganizations(work, { search, status });
    // Those that have waited longest for approval come first.
    const { rows, ...cursors } = await listing(visit, found, 'id', status === 'pending' ? 'asc' : 'desc');
    const creators = work.may('issuers.users:read') ? rows.flatMap((each) => each.created_by_user_id ?? []) : [];
    return {
      organizations: { rows: rows.map((each) => ({ ...each, name: displayName(each) })), ...cursors },
      creators: await usersOf(work).whereIn('id', creators).select('id', 'email'),
      tiers: await tiersOf(work),
      pending: await pendingCount(work),
      status,
      may: work.may,
    };
  },
});

const blank = screen('/organizations/new', { right: 'ORG_CREATE', view: 'web/console/new-organization' });

export const organizationListParts: Part[] = [
  list,
  blank,
  action('/organizations', {
    right: 'ORG_CREATE',
    on: blank,
    form: Shape({ name: Name, ...optional({ slug: rules.slug }) }),
    async handle({ work, form }) {
      const { id, name } = await createOrganization(work, form);
      return { done: `${name} is ready. Invite its owner from Members.`, next: `${list.path}/${id}` };
    },
  }),
];
