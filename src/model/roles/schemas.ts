import Type, { type Static } from 'typebox';
import { Id, Name, Nullable, optional, Scope, Shape, Text, timestamps } from '../../http/schema.ts';

export const OWN_PREFIX = 'org-';
/** Beside owner, admin and member. */
export const MAX_HELD_ROLES = 50;
export const MAX_IN_A_ROLE = 500;

export const RoleKey = Type.String({
  pattern: '^[A-Za-z0-9][A-Za-z0-9_.:-]{0,62}$',
  'x-hint': 'must be up to 63 letters, digits and _ . : -',
});

export const RoleKeys = Type.Array(RoleKey, {
  maxItems: MAX_HELD_ROLES + 3,
  description: 'The keys of all its roles. Owner, admin and member are the same as those scopes.',
});

const description = Nullable(Text(1000));

const ofPermission = {
  name: Name,
  description,
  entitlement: Nullable({ ...Scope, description: 'Without it, an organization’s members do not get this scope.' }),
};
export const NewPermission = Shape({ key: Scope, ...optional(ofPermission) });
export type NewPermission = Static<typeof NewPermission>;
export const PermissionChanges = Shape(optional(ofPermission));
export type PermissionChanges = Static<typeof PermissionChanges>;
export const PermissionView = Shape(
  { id: Id('perm'), key: Scope, ...ofPermission, ...timestamps },
  { title: 'Permission' },
);
export type PermissionView = Static<typeof PermissionView>;

const ofRole = { name: Name, description, permissions: Type.Array(Scope, { maxItems: MAX_IN_A_ROLE }) };
const assignable = Type.Boolean({ description: 'Whether organizations’ own admins may hand it out.' });

export const NewOwnRole = Shape({
  key: { ...RoleKey, description: 'Begins with org-.' } as typeof RoleKey,
  ...optional(ofRole),
});
export const OwnRoleChanges = Shape(optional(ofRole));
export const NewRole = Shape({ key: RoleKey, ...optional({ ...ofRole, assignable }) });
export type NewRole = Static<typeof NewRole>;
export const RoleChanges = Shape(optional({ ...ofRole, assignable }));
export type RoleChanges = Static<typeof RoleChanges>;

export const RoleView = Shape(
  { id: Id('role'), org_id: Nullable(Id('org')), key: RoleKey, ...ofRole, assignable, ...timestamps },
  { title: 'Role' },
);
export type RoleView = Static<typeof RoleView>;

export const RoleRemoval = Shape(
  optional({
    replace_with: { ...RoleKey, description: 'The role that its holders get in its place.' } as typeof RoleKey,
    force: Type.Boolean({ description: 'Takes it from its holders, and gives them nothing.' }),
  }),
);
export type RoleRemoval = Static<typeof RoleRemoval>;
