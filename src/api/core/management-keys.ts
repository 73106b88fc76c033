import { ApiError } from '../../http/errors.ts';
import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Id, Nullable, One, Scopes, Shape, Time } from '../../http/schema.ts';
import { createKey, deleteKey, rotateKey, updateKey } from '../../model/api-keys/changes.ts';
import { getKey, keysOf, presentKey } from '../../model/api-keys/model.ts';
import { holds } from '../../model/api-keys/rights.ts';
import {
  type KeyFields,
  KeyView,
  KeyWithSecret,
  ManagementKeyChanges,
  NewManagementKey,
} from '../../model/api-keys/schemas.ts';
import { accountDoor, type KeyHolderWork, keyDoor } from './account-door.ts';

const route = routesBehind(accountDoor, 'Management keys');

/** A key reaches no key that has more than it has, in scopes or in time. */
function requireWithinOwn({ key: own }: KeyHolderWork, { scopes = [], expires_at }: KeyFields): void {
  const missing = scopes.find((scope) => !holds(own.scopes, scope));
  if (missing) throw new ApiError('insufficient_scope', `This key lacks the scope ${missing}, so cannot hand it out.`);
  if (own.expires_at !== null && (expires_at ?? Number.POSITIVE_INFINITY) > own.expires_at) {
    throw new ApiError('access_denied', 'A key that expires cannot make or change one that outlives it.');
  }
}

export const managementKeyRoutes: Route[] = [
  routesBehind(keyDoor, 'Management keys')('GET', '/me', {
    name: 'getCaller',
    summary: 'Show the calling key’s account and scopes',
    right: 'any key',
    response: One(Shape({ account_id: Id('acc'), key_id: Id('key'), scopes: Scopes(), expires_at: Nullable(Time) })),
    handle: ({ work: { key } }) => ({
      data: { account_id: key.account_id, key_id: key.id, scopes: key.scopes, expires_at: key.expires_at },
    }),
  }),
  route('GET', '/api-keys', {
    name: 'listManagementKeys',
    summary: 'List management keys',
    right: 'api-keys:read',
    query: Shape(paging('key')),
    response: PageOf(KeyView),
    handle: ({ work, query }) => pageBy('id', keysOf(work), query, presentKey),
  }),
  route('POST', '/api-keys', {
    name: 'createManagementKey',
    summary: 'Create a management key, with no more than the calling key has',
    right: 'api-keys:write',
    status: 201,
    body: NewManagementKey,
    response: One(KeyWithSecret),
    async handle({ work, body }) {
      const fields = { expires_at: work.key.expires_at, ...body };
      requireWithinOwn(work, fields);
      return { data: await createKey(work, fields) };
    },
  }),
  route('GET', '/api-keys/{key_id}', {
    name: 'getManagementKey',
    summary: 'Read a management key',
    right: 'api-keys:read',
    response: One(KeyView),
    target: getKey,
    handle: ({ target }) => ({ data: presentKey(target) }),
  }),
  route('PATCH', '/api-keys/{key_id}', {
    name: 'updateManagementKey',
    summary: 'Update a management key',
    right: 'api-keys:write',
    body: ManagementKeyChanges,
    response: One(KeyView),
    target: getKey,
    async handle({ work, target, body }) {
      requireWithinOwn(work, target);
      requireWithinOwn(work, { ...target, ...body });
      return { data: await updateKey(work, target, body) };
    },
  }),
  route('POST', '/api-keys/{key_id}/rotate', {
    name: 'rotateManagementKey',
    summary: 'Give a management key a new secret. The old one works for 15 more minutes',
    right: 'api-keys:write',
    response: One(KeyWithSecret),
    target: getKey,
    async handle({ work, target }) {
      requireWithinOwn(work, target);
      return { data: await rotateKey(work, target) };
    },
  }),
  route('DELETE', '/api-keys/{key_id}', {
    name: 'deleteManagementKey',
    summary: 'Delete a management key',
    right: 'api-keys:write',
    target: getKey,
    handle({ work, target }) {
      requireWithinOwn(work, target);
      return deleteKey(work, target);
    },
  }),
];
