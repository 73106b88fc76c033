import { expect } from 'chai';
import { Browser } from '../support/browser.ts';
import { tryRoleLosses } from '../support/role-losses.ts';
import { eventually, rejection } from '../support/wait.ts';

const API = 'https://api.example.com';

/** What an app does with one build of the verifier and the client, from making a customer to each way of losing access. */
export async function driveSdk({ createClient, createVerifier, verifyWebhook, MusterError }, tenant, receiver) {
  const { issuerUrl: issuer, credentials } = tenant;
  const client = createClient({ issuer, key: { id: credentials.key_id, secret: credentials.key_secret } });
  const made = async (answer) => (await answer).data;
  const webhook = await made(client.createWebhook({ body: { url: receiver.url, events: ['organization.created'] } }));
  const { id: org_id } = await made(client.createOrganization({ body: { name: 'Acme' } }));
  const { body, headers } = await receiver.nth(1);
  expect(verifyWebhook(body, headers, webhook.secret)).to.deep.nested.include({ 'data.id': org_id });
  expect(await rejection(client.getGroup({ org_id, group_id: 'none' })))
    .to.be.instanceOf(MusterError)
    .and.include({ code: 'not_found' });

  const own = { name: 'API', type: 'm2m', scopes: ['ssf.manage'], introspects: [API] };
  const options = { issuer, audience: API, client: await made(client.createClient({ body: own })) };
  const verifier = createVerifier({ ...options, live: { fallback: 'refuse' } });
  const app = await tenant.app({ resources: [API] });
  const losses = {
    scope: ({ id }) => client.updateMember({ org_id, member_id: id, body: { scopes: ['member'] } }),
    membership: ({ id }) => client.removeMember({ org_id, member_id: id }),
    account: ({ id }) => client.updateUser({ user_id: id, body: { status: 'blocked' } }),
    'user’s claims': ({ id }) => tenant.core.ok.patch(`/users/${id}`, { claims: { staff: false } }),
    'sign-in': (_, browser) => app.logout(browser),
    organization: () => client.adminSuspendOrganization({ org: org_id, body: { reason: 'Unpaid' } }),
  };
  try {
    await verifier.ready();
    for (const [name, lose] of Object.entries(losses)) {
      const [user, browser] = [await tenant.user(), new Browser()];
      await client.addMember({ org_id, body: { member_id: user.id, scopes: ['pay'] } });
      const me = await createClient({ issuer, accessToken: (await app.signIn(user)).access_token }).getMe();
      expect(me.id).to.equal(user.id);
      const { access_token } = await app.signIn(user, { resource: API }, browser);
      const mayPay = () =>
        verifier.verify(access_token).then(
          (caller) => caller.can(org_id, 'pay'),
          ({ status }) => status !== 401,
        );
      expect((await verifier.verify(access_token)).can(org_id, 'pay'), name).to.equal(true);
      await lose(user, browser);
      await eventually(async () => !(await mayPay()), `the loss of the ${name}`);
    }
    await tryRoleLosses(tenant, app, verifier, API);
  } finally {
    await verifier.close();
  }

  const members = [];
  for await (const member of client.all.listMembers({ org_id, query: { limit: 1 } })) members.push(member);
  expect(members).to.have.length(5);
}
