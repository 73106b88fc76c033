import Type from 'typebox';
import { formRole, reshapeRole, retireRole } from '../../api/callers/delegated-roles.ts';
import { Name, Shape } from '../../http/schema.ts';
import { hasFeature } from '../../model/organizations/features.ts';
import { getRole, rolesAt } from '../../model/roles/model.ts';
import { offerIn } from '../../model/roles/offer.ts';
import { OWN_PREFIX, OwnRoleChanges, RoleKey } from '../../model/roles/schemas.ts';
import { sortedSet } from '../../platform/json.ts';
import { fillPath, type Part, partsBehind } from '../dashboard/screen.ts';
import { memberGate } from './gates.ts';
import { namesOf, permissionOptions, roleOptions } from './options.ts';

const { screen, action } = partsBehind(memberGate);

const { description, permissions } = OwnRoleChanges.properties;
const RoleForm = Shape({ name: Name, description, permissions });

/** Made from the name, since an admin has no use for keys. */
function keyFor(name: string, taken: string[]): string {
  const words = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ['role'];
  const stem = OWN_PREFIX + words.join('-').slice(0, 50);
  let key = stem;
  for (let number = 2; taken.includes(key); number++) key = `${stem}-${number}`;
  return key;
}

const list = screen('/roles', {
  right: 'admin',
  view: 'web/portal/roles',
  async load({ work }) {
    const { is_super_admin } = work.organization;
    const roles = (await rolesAt(work).where({ assignable: true }).orderBy('id')).filter(
      ({ org_id }) => org_id || !is_super_admin,
    );
    return {
      roles,
      names: await namesOf(
        work,
        roles.flatMap((role) => role.permissions),
      ),
      mayMake: hasFeature(work, 'custom_roles'),
    };
  },
});

const blank = screen('/roles/new', {
  right: 'admin',
  view: 'web/portal/role',
  load: async ({ work, t }) => ({ permissions: await permissionOptions(work, (await offerIn(work)).permissions, t) }),
});

const one = screen('/roles/{role_id}', {
  right: 'admin',
  view: 'web/portal/role',
  async load({ work, params, t }) {
    const role = await getRole(work, params);
    const keys = sortedSet([...(await offerIn(work)).permissions, ...role.permissions]);
    return { role, permissions: await permissionOptions(work, keys, t) };
  },
});

export const roleParts: Part[] = [
  list,
  blank,
  one,
  action('/roles', {
    right: 'admin',
    on: blank,
    form: RoleForm,
    async handle({ work, form, params, t }) {
      await formRole(work, { ...form, key: keyFor(form.name, await rolesAt(work).pluck('key')) });
      return { done: t('ui.created', { name: form.name }), next: fillPath(list.path, params) };
    },
  }),
  action('/roles/{role_id}', {
    right: 'admin',
    on: one,
    form: RoleForm,
    target: getRole,
    handle: ({ work, target, form, t }) => reshapeRole(work, target, form).then(() => ({ done: t('ui.saved') })),
  }),
  action('/roles/{role_id}/delete', {
    right: 'admin',
    on: one,
    form: Shape({ replace_with: Type.Optional(RoleKey) }),
    target: getRole,
    ask: async ({ work, target: { key, name }, t }) => ({
      title: t('ui.delete.title', { name }),
      text: t('roles.delete.text'),
      submit: t('ui.delete'),
      choice: [
        'replace_with',
        t('roles.heir'),
        [['', t('roles.heir.none')], ...(await roleOptions(work)).filter(([other]) => other !== key)],
      ],
    }),
    async handle({ work, target, form, params, t }) {
      await retireRole(work, target, { ...form, force: true });
      return { done: t('ui.deleted', { name: target.name }), next: fillPath(list.path, params) };
    },
  }),
];
