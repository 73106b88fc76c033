import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One, Shape } from '../../http/schema.ts';
import { type ClientAndSecret, createClient, rotateClientSecret, updateClient } from '../../model/clients/changes.ts';
import { type Client, clientsOf, getClient, presentAgent } from '../../model/clients/model.ts';
import { AgentChanges, AgentView, NewAgent } from '../../model/clients/schemas.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import { deleteClient } from '../../model/lifecycle/delete-client.ts';
import { issuerDoor } from './issuer-door.ts';

const route = routesBehind(issuerDoor, 'Agents');

const target = (work: IssuerWork, params: { agent_id: string }, lock: boolean): Promise<Client> =>
  getClient(work, 'agent', params.agent_id, lock);

const withSecret = ({ client, secret }: ClientAndSecret) => ({ data: { ...presentAgent(client), secret } });

export const agentRoutes: Route[] = [
  route('GET', '/agents', {
    name: 'listAgents',
    summary: 'List agents',
    right: 'issuers.agents:read',
    query: Shape(paging('agt')),
    response: PageOf(AgentView),
    handle: ({ work, query }) => pageBy('id', clientsOf(work, 'agent'), query, presentAgent),
  }),
  route('POST', '/agents', {
    name: 'createAgent',
    summary: 'Create an agent: a program that gets tokens by client credentials and can be a member',
    right: 'issuers.agents:write',
    status: 201,
    body: NewAgent,
    response: One(AgentView),
    handle: ({ work, body }) => createClient(work, 'agent', body).then(withSecret),
  }),
  route('GET', '/agents/{agent_id}', {
    name: 'getAgent',
    summary: 'Read an agent',
    right: 'issuers.agents:read',
    response: One(AgentView),
    target,
    handle: ({ target }) => ({ data: presentAgent(target) }),
  }),
  route('PATCH', '/agents/{agent_id}', {
    name: 'updateAgent',
    summary: 'Update an agent',
    right: 'issuers.agents:write',
    body: AgentChanges,
    response: One(AgentView),
    target,
    handle: async ({ work, target, body }) => ({ data: presentAgent(await updateClient(work, target, body)) }),
  }),
  route('POST', '/agents/{agent_id}/rotate-secret', {
    name: 'rotateAgentSecret',
    summary: 'Give an agent a new secret. The old one stops working',
    right: 'issuers.agents:write',
    response: One(AgentView),
    target,
    handle: ({ work, target }) => rotateClientSecret(work, target).then(withSecret),
  }),
  route('DELETE', '/agents/{agent_id}', {
    name: 'deleteAgent',
    summary: 'Delete an agent, with its memberships and tokens',
    right: 'issuers.agents:write',
    target,
    handle: ({ work, target }) => deleteClient(work, target),
  }),
];
