import { entitlementsOf, type OrganizationWork } from '../organizations/model.ts';
import { permissionsIn } from './model.ts';

export interface DescribedPermission {
  key: string;
  name: string;
  description: string | null;
  entitled: boolean;
}

/** In the catalogue's words. A scope that is not in it goes by its key, as an operator's right always does. */
export async function describePermissions(work: OrganizationWork, keys: string[]): Promise<DescribedPermission[]> {
  const { organization } = work;
  const listed = organization.is_super_admin ? [] : await permissionsIn(work).whereRaw('key = ANY (?)', [keys]);
  const entitlements = entitlementsOf(organization);
  return keys.map((key) => {
    const { name = key, description = null, entitlement } = listed.find((each) => each.key === key) ?? {};
    return { key, name, description, entitled: !entitlement || entitlements.includes(entitlement) };
  });
}
