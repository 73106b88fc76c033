import Type from 'typebox';
import { invalidField } from '../../http/errors.ts';
import type { Params } from '../../http/route.ts';
import { Name, Scopes, Shape, Text } from '../../http/schema.ts';
import { createClient, rotateClientSecret, updateClient } from '../../model/clients/changes.ts';
import { clientsOf, getClient, presentAgent } from '../../model/clients/model.ts';
import { settings } from '../../model/clients/schemas.ts';
import { deleteClient } from '../../model/lifecycle/delete-client.ts';
import { addMember } from '../../model/memberships/changes.ts';
import { byIdOrSlug, displayName, findOrganization } from '../../model/organizations/model.ts';
import { requireOperatorRights } from '../../model/organizations/super-admin.ts';
import { holding } from '../../platform/any-case.ts';
import { readMemberships } from '../../tokens/memberships.ts';
import { filterOf, listing } from '../dashboard/listing.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { revealed } from './clients.ts';
import { type ConsoleWork, consoleGate, SAVED } from './gates.ts';

const { screen, action } = partsBehind(consoleGate);

const target = (work: ConsoleWork, { agent_id = '' }: Params, lock = false) => getClient(work, 'agent', agent_id, lock);

const list = screen('/agents', {
  right: 'issuers.agents:read',
  view: 'web/console/agents',
  async load({ visit, work }) {
    const agents = clientsOf(work, 'agent').whereRaw(...holding('name', filterOf(visit, 'q')));
    return { agents: await listing(visit, agents, 'id'), may: work.may };
  },
});

const one = screen('/agents/{agent_id}', {
  right: 'issuers.agents:read',
  view: 'web/console/agent',
  async load({ work, params }) {
    const agent = presentAgent(await target(work, params));
    const seesMembers = work.may('issuers.organizations:read');
    return {
      agent,
      memberships: seesMembers ? await readMemberships(work.db, work.issuer.id, agent.id) : [],
      may: work.may,
    };
  },
});

const { scopes, resources, access_token_typ } = settings;

export const agentParts: Part[] = [
  list,
  one,
  action('/agents', {
    right: 'issuers.agents:write',
    on: list,
    form: Shape({ name: Name }),
    async handle({ work, form }) {
      const { client, secret } = await createClient(work, 'agent', form);
      return { done: `${client.name} is created`, reveal: revealed(secret), next: `${list.path}/${client.id}` };
    },
  }),
  action('/agents/{agent_id}', {
    right: 'issuers.agents:write',
    on: one,
    form: Shape({ name: Name, scopes, resources, access_token_typ: Type.Optional(access_token_typ) }),
    target,
    handle: ({ work, target, form }) => updateClient(work, target, form).then(() => SAVED),
  }),
  action('/agents/{agent_id}/memberships', {
    right: 'issuers.organizations:write',
    on: one,
    form: Shape({ organization: Text(100), scopes: Scopes() }),
    target,
    async handle({ work, target, form }) {
      const organization = await findOrganization(work, byIdOrSlug(form.organization), true);
      if (!organization) throw invalidField('organization', 'is not the id or slug of an organization');
      if (organization.is_super_admin) requireOperatorRights(work, 'the super-admin organization');
      await addMember({ ...work, organization }, { member_id: target.id, scopes: form.scopes });
      return { done: `${target.name} is a member of ${displayName(organization)}.` };
    },
  }),
  action('/agents/{agent_id}/rotate-secret', {
    right: 'issuers.agents:write',
    on: one,
    target,
    ask: ({ target }) => ({
      title: `Give ${target.name} a new secret?`,
      text: 'The old one stops working at once.',
      submit: 'Rotate secret',
    }),
    handle: async ({ work, target }) => ({
      done: 'The secret is new',
      reveal: revealed((await rotateClientSecret(work, target)).secret),
    }),
  }),
  action('/agents/{agent_id}/delete', {
    right: 'issuers.agents:write',
    on: one,
    target,
    ask: ({ target }) => ({
      title: `Delete ${target.name}?`,
      text: 'Its memberships and tokens go with it.',
      submit: 'Delete',
    }),
    handle: ({ work, target }) =>
      deleteClient(work, target).then(() => ({ done: `${target.name} is deleted.`, next: list.path })),
  }),
];
