import Type from 'typebox';
import { ApiError, found } from '../../http/errors.ts';
import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Door, type Route, routesBehind } from '../../http/route.ts';
import { Id, Nullable, One, Scopes, Shape, Time } from '../../http/schema.ts';
import { createKey, deleteKey, rotateKey, updateKey } from '../../model/api-keys/changes.ts';
import { type ApiKey, authenticateKey, getKey, holdKey, keysOf, presentKey } from '../../model/api-keys/model.ts';
import { KeyFields, KeyView, KeyWithSecret } from '../../model/api-keys/schemas.ts';
import { cachedIssuer, inIssuer } from '../../model/issuers/model.ts';
import { findOrganization, type OrganizationWork, requireOpen } from '../../model/organizations/model.ts';
import { entitledScopes } from '../../model/roles/permissions.ts';
import { organizationDoor } from './organization-door.ts';

const TAG = 'Organization keys';
const route = routesBehind(organizationDoor, TAG);

const ownKeyDoor: Door<OrganizationWork & { key: ApiKey }, 'any key'> = {
  prefix: '/{issuer_id}',
  security: ['organizationKey'],
  async admit({ ctx, params, platform }) {
    const issuer = found(await cachedIssuer(platform, params.issuer_id ?? ''), 'issuer');
    const key = await authenticateKey(platform.db, ctx, issuer.id);
    return {
      caller: key.id,
      hold: async (db) => void (await holdKey(db, ctx, key)),
      async enter(unscoped) {
        const work = inIssuer(unscoped, issuer, { type: 'api_key', id: key.id });
        const organization = await findOrganization(work, { id: key.org_id ?? '' }, false);
        if (organization?.status === 'active') return { ...work, organization, key };
        throw new ApiError('access_denied', 'The key’s organization is not active.');
      },
    };
  },
};

export const organizationKeyRoutes: Route[] = [
  route('GET', '/api-keys', {
    name: 'listOrganizationKeys',
    summary: 'List an organization’s keys',
    right: 'issuers.organizations:read',
    query: Shape(paging('key')),
    response: PageOf(KeyView),
    handle: ({ work, query }) => pageBy('id', keysOf(work), query, presentKey),
  }),
  route('POST', '/api-keys', {
    name: 'createOrganizationKey',
    summary: 'Create a key with which an organization’s programs call your API',
    right: 'issuers.organizations:write',
    status: 201,
    body: KeyFields,
    response: One(KeyWithSecret),
    async handle({ work, body }) {
      requireOpen(work.organization);
      return { data: await createKey(work, body) };
    },
  }),
  route('GET', '/api-keys/{key_id}', {
    name: 'getOrganizationKey',
    summary: 'Read an organization’s key',
    right: 'issuers.organizations:read',
    response: One(KeyView),
    target: getKey,
    handle: ({ target }) => ({ data: presentKey(target) }),
  }),
  route('PATCH', '/api-keys/{key_id}', {
    name: 'updateOrganizationKey',
    summary: 'Update an organization’s key',
    right: 'issuers.organizations:write',
    body: KeyFields,
    response: One(KeyView),
    target: getKey,
    handle: async ({ work, target, body }) => ({ data: await updateKey(work, target, body) }),
  }),
  route('POST', '/api-keys/{key_id}/rotate', {
    name: 'rotateOrganizationKey',
    summary: 'Give an organization’s key a new secret. The old one works for 15 more minutes',
    right: 'issuers.organizations:write',
    response: One(KeyWithSecret),
    target: getKey,
    handle: async ({ work, target }) => ({ data: await rotateKey(work, target) }),
  }),
  route('DELETE', '/api-keys/{key_id}', {
    name: 'deleteOrganizationKey',
    summary: 'Delete an organization’s key',
    right: 'issuers.organizations:write',
    target: getKey,
    handle: ({ work, target }) => deleteKey(work, target),
  }),
  routesBehind(ownKeyDoor, TAG)('GET', '/keyinfo', {
    name: 'getKeyInfo',
    summary: 'Check an organization’s key, and learn whose it is and what it may do',
    right: 'any key',
    response: Shape({
      key_id: Id('key'),
      issuer_id: Id('i'),
      org_id: Id('org'),
      name: Type.String(),
      scopes: Scopes(),
      expires_at: Nullable(Time),
    }),
    handle: async ({ work, work: { key, organization } }) => ({
      key_id: key.id,
      issuer_id: organization.issuer_id,
      org_id: organization.id,
      name: key.name,
      scopes: await entitledScopes(work, key.scopes),
      expires_at: key.expires_at,
    }),
  }),
];
