import Type, { type Static } from 'typebox';
import { Choice, Id, Name, Nullable, optional, Scopes, Secret, Shape, Time, timestamps } from '../../http/schema.ts';
import { KEY_SCOPES } from './rights.ts';

const shown = {
  id: Id('key'),
  org_id: Nullable(Id('org')),
  name: Name,
  scopes: Scopes(),
  expires_at: Nullable(Time),
  ...timestamps,
};

export const KeyView = Shape(shown, { title: 'ApiKey' });
export type KeyView = Static<typeof KeyView>;

export const KeyWithSecret = Shape({ ...shown, secret: Secret }, { title: 'ApiKeyWithSecret' });

const scopes = Type.Array(Choice(KEY_SCOPES), { minItems: 1, maxItems: 100 });
const expires_at = Nullable(Time);

export const NewManagementKey = Shape({ scopes, ...optional({ name: Name, expires_at }) });
export const ManagementKeyChanges = Shape(optional({ name: Name, scopes, expires_at }));

export const KeyFields = Shape(optional({ name: Name, scopes: Scopes(), expires_at }));
export type KeyFields = Static<typeof KeyFields>;
