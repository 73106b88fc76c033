import Type, { type Static } from 'typebox';
import { Shape } from '../../http/schema.ts';
import { servicesOf } from '../clients/model.ts';
import { groupsOf } from '../groups/model.ts';
import type { OrganizationWork } from '../organizations/model.ts';

const count = (description: string) => Type.Integer({ description });

export const CascadeCounts = Shape(
  {
    applications: count('Services that sign users in.'),
    clients: count('All services.'),
    users: count('Memberships. The users themselves stay.'),
    roles: count('Groups.'),
    permissions: count('Distinct scopes in those groups.'),
    claim_definitions: count('Keys in claims.'),
  },
  { title: 'CascadeCounts' },
);

/** What deleting the organization would take with it. */
export async function cascadeCounts(work: OrganizationWork): Promise<Static<typeof CascadeCounts>> {
  const services = await servicesOf(work);
  const groups = await groupsOf(work);
  return {
    applications: services.filter(({ settings }) => settings.grant_types.includes('authorization_code')).length,
    clients: services.length,
    users: work.organization.member_count,
    roles: groups.length,
    permissions: new Set(groups.flatMap((group) => group.scopes)).size,
    claim_definitions: Object.keys(work.organization.claims).length,
  };
}
