import type { OrganizationWork } from '../../model/organizations/model.ts';
import { describePermissions } from '../../model/roles/describe.ts';
import { rolesAt } from '../../model/roles/model.ts';
import { offerIn } from '../../model/roles/offer.ts';
import { isRole } from '../../model/roles/scopes.ts';
import type { Translate } from '../../platform/messages.ts';
import type { Option } from '../dashboard/screen.ts';

export async function permissionOptions(work: OrganizationWork, keys: string[], t: Translate): Promise<Option[]> {
  return (await describePermissions(work, keys)).map(({ key, name, description, entitled }) => [
    key,
    name === key ? undefined : name,
    [description, !entitled && t('roles.notInPlan')].filter(Boolean).join(' '),
  ]);
}

/** Those on offer, and those that are `held` already, which can be kept or taken away. */
export async function roleOptions(work: OrganizationWork, held: string[] = []): Promise<Option[]> {
  const keys = [...(await offerIn(work)).roles.map(({ key }) => key), ...held].filter((key) => !isRole(key));
  const roles = await rolesAt(work).whereIn('key', keys).orderBy('name');
  return roles.map(({ key, name, description }) => [key, name, description ?? undefined]);
}

/** For badges. Where the catalogue has no name, the key stands. */
export async function namesOf(
  work: OrganizationWork,
  permissions: string[] = [],
): Promise<Record<'roles' | 'permissions', Map<string, string>>> {
  const byKey = (named: { key: string; name: string }[]) => new Map(named.map(({ key, name }) => [key, name]));
  return {
    roles: byKey(await rolesAt(work)),
    permissions: byKey(await describePermissions(work, [...new Set(permissions)])),
  };
}
