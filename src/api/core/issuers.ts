import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Choice, One, optional, Shape } from '../../http/schema.ts';
import type { AccountWork } from '../../journal/record.ts';
import { deleteIssuer, restoreIssuer, updateIssuer } from '../../model/issuers/changes.ts';
import { getIssuer, type Issuer, issuersOf, presentIssuer } from '../../model/issuers/model.ts';
import { IssuerChanges, IssuerView, NewIssuer } from '../../model/issuers/schemas.ts';
import { generateSigningKeys } from '../../model/issuers/signing-keys.ts';
import { createIssuer } from '../../model/lifecycle/create-issuer.ts';
import { accountDoor } from './account-door.ts';

const route = routesBehind(accountDoor, 'Issuers');

const target = (work: AccountWork, params: { issuer_id: string }, lock: boolean): Promise<Issuer> =>
  getIssuer(work, params.issuer_id, lock);

export const issuerRoutes: Route[] = [
  route('GET', '/issuers', {
    name: 'listIssuers',
    summary: 'List issuers',
    right: 'issuers:read',
    query: Shape({ ...paging('i'), ...optional({ status: Choice(['active', 'deleted']) }) }),
    response: PageOf(IssuerView),
    handle: ({ work, query }) =>
      pageBy('id', issuersOf(work, query.status ?? 'active'), query, (issuer: Issuer) => presentIssuer(work, issuer)),
  }),
  route('POST', '/issuers', {
    name: 'createIssuer',
    summary: 'Create an issuer, with its signing keys and its super-admin organization',
    right: 'issuers:write',
    status: 201,
    body: NewIssuer,
    response: One(IssuerView),
    prepare: generateSigningKeys,
    handle: async ({ work, body, prepared }) => ({
      data: presentIssuer(work, await createIssuer(work, body, prepared)),
    }),
  }),
  route('GET', '/issuers/{issuer_id}', {
    name: 'getIssuer',
    summary: 'Read an issuer',
    right: 'issuers:read',
    response: One(IssuerView),
    target,
    handle: ({ work, target }) => ({ data: presentIssuer(work, target) }),
  }),
  route('PATCH', '/issuers/{issuer_id}', {
    name: 'updateIssuer',
    summary: 'Update an issuer. Settings are merged',
    right: 'issuers:write',
    body: IssuerChanges,
    response: One(IssuerView),
    target,
    handle: async ({ work, target, body }) => ({ data: presentIssuer(work, await updateIssuer(work, target, body)) }),
  }),
  route('DELETE', '/issuers/{issuer_id}', {
    name: 'deleteIssuer',
    summary: 'Delete an issuer. It stops answering at once, and is purged after 30 days',
    right: 'issuers:write',
    target,
    handle: ({ work, target }) => deleteIssuer(work, target),
  }),
  route('POST', '/issuers/{issuer_id}/restore', {
    name: 'restoreIssuer',
    summary: 'Bring back a deleted issuer that has not been purged',
    right: 'issuers:write',
    response: One(IssuerView),
    target: (work, params, lock) => getIssuer(work, params.issuer_id, lock, true),
    handle: async ({ work, target }) => ({ data: presentIssuer(work, await restoreIssuer(work, target)) }),
  }),
];
