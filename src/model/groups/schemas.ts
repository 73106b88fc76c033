import type { Static } from 'typebox';
import { Id, Metadata, Name, Nullable, optional, Scopes, Shape, Text, timestamps } from '../../http/schema.ts';
import { RoleKeys } from '../roles/schemas.ts';

const required = { name: Name };
const rest = { scopes: Scopes(), roles: RoleKeys, description: Nullable(Text(5000)), metadata: Metadata };

export const NewGroup = Shape({ ...required, ...optional(rest) });
export type NewGroup = Static<typeof NewGroup>;

export const GroupChanges = Shape(optional({ ...required, ...rest }));
export type GroupChanges = Static<typeof GroupChanges>;

export const GroupView = Shape(
  { id: Id('grp'), org_id: Id('org'), ...required, ...rest, ...timestamps },
  { title: 'Group' },
);
export type GroupView = Static<typeof GroupView>;
