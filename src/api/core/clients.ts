import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One, Shape } from '../../http/schema.ts';
import { createClient, rotateClientSecret, updateClient } from '../../model/clients/changes.ts';
import { type Client, clientsOf, getClient, presentClient } from '../../model/clients/model.ts';
import { ClientChanges, ClientView, NewClient } from '../../model/clients/schemas.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import { deleteClient } from '../../model/lifecycle/delete-client.ts';
import { issuerDoor } from './issuer-door.ts';

const route = routesBehind(issuerDoor, 'Clients');

const target = (work: IssuerWork, params: { client_id: string }, lock: boolean): Promise<Client> =>
  getClient(work, 'client', params.client_id, lock);

export const clientRoutes: Route[] = [
  route('GET', '/clients', {
    name: 'listClients',
    summary: 'List clients',
    right: 'issuers.clients:read',
    query: Shape(paging('c')),
    response: PageOf(ClientView),
    handle: ({ work, query }) => pageBy('id', clientsOf(work, 'client'), query, presentClient),
  }),
  route('POST', '/clients', {
    name: 'createClient',
    summary: 'Register a client, of type web unless told. Its id is the client_id',
    right: 'issuers.clients:write',
    status: 201,
    body: NewClient,
    response: One(ClientView),
    async handle({ work, body: { type = 'web', ...fields } }) {
      const { client, secret } = await createClient(work, type, fields);
      return { data: { ...presentClient(client), secret } };
    },
  }),
  route('GET', '/clients/{client_id}', {
    name: 'getClient',
    summary: 'Read a client',
    right: 'issuers.clients:read',
    response: One(ClientView),
    target,
    handle: ({ target }) => ({ data: presentClient(target) }),
  }),
  route('PATCH', '/clients/{client_id}', {
    name: 'updateClient',
    summary: 'Update a client',
    right: 'issuers.clients:write',
    body: ClientChanges,
    response: One(ClientView),
    target,
    handle: async ({ work, target, body }) => ({ data: presentClient(await updateClient(work, target, body)) }),
  }),
  route('POST', '/clients/{client_id}/rotate-secret', {
    name: 'rotateClientSecret',
    summary: 'Give a client a new secret. The old one stops working',
    right: 'issuers.clients:write',
    response: One(ClientView),
    target,
    async handle({ work, target }) {
      const { client, secret } = await rotateClientSecret(work, target);
      return { data: { ...presentClient(client), secret } };
    },
  }),
  route('DELETE', '/clients/{client_id}', {
    name: 'deleteClient',
    summary: 'Delete a client and revoke its tokens',
    right: 'issuers.clients:write',
    target,
    handle: ({ work, target }) => deleteClient(work, target),
  }),
];
