import { conflict, invalidField } from '../../http/errors.ts';
import type { Params } from '../../http/route.ts';
import { Name, Shape } from '../../http/schema.ts';
import { createClient, rotateClientSecret, updateClient } from '../../model/clients/changes.ts';
import { type Client, clientsOf, getClient, presentClient } from '../../model/clients/model.ts';
import { ClientChanges, ClientType, settings } from '../../model/clients/schemas.ts';
import { deleteClient } from '../../model/lifecycle/delete-client.ts';
import { holding } from '../../platform/any-case.ts';
import { filterOf, listing } from '../dashboard/listing.ts';
import { type Part, partsBehind, type Revealed } from '../dashboard/screen.ts';
import { type ConsoleWork, consoleGate, SAVED } from './gates.ts';
import { trialUrl } from './trial.ts';

const { screen, action } = partsBehind(consoleGate);

const target = (work: ConsoleWork, { client_id = '' }: Params, lock = false) =>
  getClient(work, 'client', client_id, lock);

export function canBeTried({ settings }: Client): boolean {
  return settings.grant_types.includes('authorization_code') && settings.redirect_uris.length > 0;
}

export function revealed(secret: string | undefined): Revealed[] | undefined {
  return secret ? [{ label: 'Client secret', value: secret }] : undefined;
}

const list = screen('/clients', {
  right: 'issuers.clients:read',
  view: 'web/console/clients',
  async load({ visit, work }) {
    const search = filterOf(visit, 'q');
    const clients = clientsOf(work, 'client');
    if (search) clients.where((either) => either.whereRaw(...holding('name', search)).orWhere({ id: search }));
    return { clients: await listing(visit, clients, 'id'), may: work.may };
  },
});

const blank = screen('/clients/new', { right: 'issuers.clients:write', view: 'web/console/new-client' });

const one = screen('/clients/{client_id}', {
  right: 'issuers.clients:read',
  view: 'web/console/client',
  async load({ work, params }) {
    const client = await target(work, params);
    return {
      client: presentClient(client),
      hasSecret: client.secret_hash !== null,
      canBeTried: canBeTried(client),
      may: work.may,
    };
  },
});

const { redirect_uris, post_logout_redirect_uris, scopes, resources, introspects, first_party } = settings;
const { grant_types, allowed_origins, multi_resource, access_token_ttl, access_token_claims } = settings;
const { organizations, backchannel_logout_uri, initiate_login_uri, access_token_typ } = ClientChanges.properties;
const SettingsForm = Shape({
  name: Name,
  redirect_uris,
  post_logout_redirect_uris,
  backchannel_logout_uri,
  initiate_login_uri,
  allowed_origins,
  first_party,
  grant_types,
  scopes,
  resources,
  multi_resource,
  introspects,
  access_token_ttl,
  access_token_typ,
  access_token_claims,
  organizations,
});

export const clientParts: Part[] = [
  list,
  blank,
  one,
  action('/clients', {
    right: 'issuers.clients:write',
    on: blank,
    form: Shape({ name: Name, type: ClientType, redirect_uris, post_logout_redirect_uris, resources }),
    async handle({ work, form: { type, ...fields } }) {
      if (type !== 'm2m' && fields.redirect_uris.length === 0)
        throw invalidField('redirect_uris', 'is required for an app that signs users in');
      const { client, secret } = await createClient(work, type, fields);
      return { done: `${client.name} is registered`, reveal: revealed(secret), next: `${list.path}/${client.id}` };
    },
  }),
  action('/clients/{client_id}', {
    right: 'issuers.clients:write',
    on: one,
    form: SettingsForm,
    target,
    handle: ({ work, target, form }) => updateClient(work, target, form).then(() => SAVED),
  }),
  action('/clients/{client_id}/try', {
    right: 'issuers.clients:write',
    on: one,
    target,
    handle({ visit, target }) {
      if (!canBeTried(target)) throw conflict('Only a client with the code grant and a redirect URI signs users in.');
      return { leave: trialUrl(visit, target) };
    },
  }),
  action('/clients/{client_id}/rotate-secret', {
    right: 'issuers.clients:write',
    on: one,
    target,
    ask: ({ target }) => ({
      title: `Give ${target.name} a new secret?`,
      text: 'The old one stops working at once, so the app is down until it has the new one.',
      submit: 'Rotate secret',
    }),
    handle: async ({ work, target }) => ({
      done: 'The secret is new',
      reveal: revealed((await rotateClientSecret(work, target)).secret),
    }),
  }),
  action('/clients/{client_id}/delete', {
    right: 'issuers.clients:write',
    on: one,
    target,
    ask: ({ target }) => ({
      title: `Delete ${target.name}?`,
      text: 'Its tokens are revoked, and nobody can sign in to it again.',
      submit: 'Delete',
    }),
    handle: ({ work, target }) =>
      deleteClient(work, target).then(() => ({ done: `${target.name} is deleted.`, next: list.path })),
  }),
];
