import Type, { type Static } from 'typebox';
import { found } from '../../http/errors.ts';
import { NumberedPageOf, numberedPage, numbering } from '../../http/numbered-pages.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Id, IsoTime, iso, Name, optional, Secret, Shape } from '../../http/schema.ts';
import { type ClientAndSecret, createService, rotateClientSecret, updateClient } from '../../model/clients/changes.ts';
import { type Client, presentClient, servicesOf } from '../../model/clients/model.ts';
import { ClientType, settings } from '../../model/clients/schemas.ts';
import { deleteClient } from '../../model/lifecycle/delete-client.ts';
import { type OrganizationWork, requireOpen } from '../../model/organizations/model.ts';
import { memberDoor } from './door.ts';

const route = routesBehind(memberDoor, 'Self-service: services');

// Scopes, resources and the claim's setting are the operator's to grant, through the Core API.
const { redirect_uris, post_logout_redirect_uris, grant_types } = settings;
const changeable = { redirect_uris, post_logout_redirect_uris, grant_types };

const Service = Shape(
  {
    id: Id('c'),
    name: Name,
    type: ClientType,
    ...changeable,
    created_at: IsoTime,
    updated_at: IsoTime,
    secret: Type.Optional(Secret),
  },
  { title: 'Service' },
);

function present(client: Client): Static<typeof Service> {
  const { id, name, type, redirect_uris, post_logout_redirect_uris, grant_types } = presentClient(client);
  const times = { created_at: iso(client.created_at), updated_at: iso(client.updated_at) };
  return { id, name, type, redirect_uris, post_logout_redirect_uris, grant_types, ...times };
}

const withSecret = ({ client, secret }: ClientAndSecret): Static<typeof Service> => ({ ...present(client), secret });

async function target(work: OrganizationWork, { service_id }: { service_id: string }, lock: boolean): Promise<Client> {
  const service = servicesOf(work).where({ id: service_id }).first();
  return found(await (lock ? service.forUpdate() : service), 'service');
}

export const serviceRoutes: Route[] = [
  route('GET', '/services', {
    name: 'listServices',
    summary: 'List the organization’s own clients',
    right: 'member',
    query: Shape(numbering),
    response: NumberedPageOf(Service),
    handle: ({ work, query }) => numberedPage(servicesOf(work).orderBy('id'), query, present),
  }),
  route('POST', '/services', {
    name: 'createService',
    summary: 'Register a client whose tokens are pinned to the organization. Its id is the client_id',
    right: 'admin',
    status: 201,
    body: Shape({ name: Name, ...optional({ type: ClientType, ...changeable }) }),
    response: Service,
    handle: ({ work, body: { type = 'web', ...fields } }) => createService(work, type, fields).then(withSecret),
  }),
  route('GET', '/services/{service_id}', {
    name: 'getService',
    summary: 'Read a service',
    right: 'member',
    response: Service,
    target,
    handle: ({ target }) => present(target),
  }),
  ...(['PATCH', 'PUT'] as const).map((method) =>
    route(method, '/services/{service_id}', {
      name: `${method.toLowerCase()}Service`,
      summary: 'Update the fields that are sent',
      right: 'admin',
      body: Shape(optional({ name: Name, ...changeable })),
      response: Service,
      target,
      async handle({ work, target, body }) {
        requireOpen(work.organization);
        return present(await updateClient(work, target, body));
      },
    }),
  ),
  route('POST', '/services/{service_id}/rotate-secret', {
    name: 'rotateServiceSecret',
    summary: 'Give a service a new secret. The old one stops working',
    right: 'admin',
    response: Service,
    target,
    handle: ({ work, target }) => rotateClientSecret(work, target).then(withSecret),
  }),
  route('DELETE', '/services/{service_id}', {
    name: 'deleteService',
    summary: 'Delete a service and revoke its tokens',
    right: 'admin',
    target,
    handle: ({ work, target }) => deleteClient(work, target),
  }),
];
