import { nestedDoor } from '../../http/route.ts';
import { inOrganization } from '../../model/organizations/model.ts';
import { requireOperatorRights } from '../../model/organizations/super-admin.ts';
import { issuerDoor } from './issuer-door.ts';

export const organizationDoor = nestedDoor(issuerDoor, '/organizations/{org_id}', async (outer, params, changing) => {
  const work = await inOrganization(outer, params.org_id ?? '', changing);
  if (changing && work.organization.is_super_admin) requireOperatorRights(work, 'the super-admin organization');
  return work;
});
