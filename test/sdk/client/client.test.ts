import { expect } from 'chai';
import { Webhook } from 'standardwebhooks';
import { createClient, MusterError, verifyWebhook, WebhookError } from '../../../src/sdk/client/index.ts';
import { newTenant } from '../../support/muster.ts';
import { startReceiver } from '../../support/receiver.ts';
import { unique } from '../../support/tenant.ts';
import { rejection, times } from '../../support/wait.ts';

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

describe('The typed client', () => {
  const sent = [];
  let tenant;
  let client;
  let org;
  let owner;
  let asOwner;
  before(async () => {
    tenant = await newTenant();
    const { key_id: id, key_secret: secret } = tenant.credentials;
    const noting = (url, request) => sent.push(url) && fetch(url, request);
    client = createClient({ issuer: `${tenant.issuerUrl}/`, key: { id, secret }, fetch: noting });
    org = await tenant.org();
    owner = await tenant.person(org, ['owner']);
    asOwner = createClient({ issuer: tenant.issuerUrl, accessToken: async () => owner.tokens.access_token });
  });

  it('reaches all three APIs, given only the issuer and a credential', async () => {
    const { data: made } = await client.createOrganization({ body: { name: 'Zoë & Co' } });
    expect((await client.adminGetOrganization({ org: made.slug })).name).to.equal('Zoë & Co');
    expect((await client.adminDestroyOrganization({ org: made.id, query: { 'dry-run': true } })).dryRun).to.equal(true);
    expect(await client.deleteOrganization({ org_id: made.id })).to.equal(undefined);
    expect((await asOwner.getMe()).id).to.equal(owner.id);
    expect(sent.filter((url) => url.endsWith('/v1/me'))).to.have.length(1);

    const { issuerId: issuer_id } = await tenant.sibling();
    expect((await client.createOrganization({ issuer_id })).data.issuer_id).to.equal(issuer_id);
    expect((await client.adminListOrganizations({ issuer_id })).data.map(({ id }) => id)).not.to.include(org.id);
  });

  it('walks every kind of list, keeping the filter, and no further than it is read', async () => {
    const members = await times(4, () => tenant.user({ password: undefined }));
    for (const member of members) await tenant.join(org, member, { scopes: ['paged'] });
    const others = await times(2, () => tenant.orgOf(owner));
    const idsOf = async (items, idOf) => (await collect(items)).map(idOf);

    const byCursor = () => client.all.listMembers({ org_id: org.id, query: { limit: 2, scope: 'paged' } });
    expect(await idsOf(byCursor(), (each) => each.member_id)).to.have.members(members.map(({ id }) => id));
    const byNumber = (query) => idsOf(asOwner.all.listColleagues({ org: org.id, query }), (each) => each.user_id);
    const everyone = await byNumber({ pageSize: 2 });
    expect(everyone).to.have.members([owner, ...members].map(({ id }) => id));
    expect(await byNumber({ pageSize: 2, page: 2 })).to.deep.equal(everyone.slice(2));
    const bare = asOwner.all.listOwnOrganizations({ query: { limit: 2 } });
    expect(await idsOf(bare, (each) => each.organization.id)).to.have.members([org, ...others].map(({ id }) => id));
    expect(await collect(client.all.listGroups({ org_id: org.id }))).to.deep.equal([]);

    const before = sent.length;
    await byCursor().next();
    expect(sent).to.have.length(before + 1);
  });

  it('throws refusals with their code, fields and request id', async () => {
    const error = await rejection(client.createUser({ body: { email: 'nobody' } }));
    expect(error).to.be.instanceOf(MusterError).and.include({ code: 'invalid_request', status: 400 });
    expect([error.details[0].path, error.message.includes('email'), error.requestId.length]).to.eql([
      'email',
      true,
      36,
    ]);
    expect((await rejection(asOwner.listUsers())).code).to.equal('unauthorized');
  });

  it('guards a change with updated_at, in either API’s form', async () => {
    const { data: read } = await client.getOrganization({ org_id: org.id });
    const rename = (ifMatch) =>
      client.updateOrganization({ org_id: org.id, body: { name: unique('Org') } }, { ifMatch });
    const { data: renamed } = await rename(read.updated_at);
    const stale = await rejection(rename(read.updated_at));
    expect(stale).to.include({ code: 'precondition_failed', currentETag: `"${renamed.updated_at}"` });
    await rename(stale.currentETag);

    const ifMatch = (await asOwner.getOwnOrganization({ org: org.id })).organization.updated_at;
    const patch = () => asOwner.patchOwnOrganization({ org: org.id, body: { name: unique('Org') } }, { ifMatch });
    await patch();
    expect((await rejection(patch())).code).to.equal('precondition_failed');
  });

  it('never lets a value turn one operation into another', async () => {
    for (const member_id of ['..', '.', '', undefined]) {
      expect(await rejection(client.removeMember({ org_id: org.id, member_id }))).to.be.instanceOf(TypeError);
    }
    for (const member_id of ['%2e%2e', '../', `${owner.id}?`, `${owner.id}#`, '\ud800']) {
      expect((await rejection(client.removeMember({ org_id: org.id, member_id }))).code).to.equal('not_found');
    }
    const misplaced = client.adminDestroyOrganization({ org: org.id, 'dry-run': true });
    expect((await rejection(misplaced)).message).to.include('Put it in query or body');
    expect((await client.getMember({ org_id: org.id, member_id: owner.id })).data.status).to.equal('active');
  });

  it('names a wrong option, and never repeats a credential', async () => {
    const issuer = tenant.issuerUrl;
    expect(() => createClient({})).to.throw('issuer must be');
    expect(() => createClient({ issuer, key: { id: 'key' } })).to.throw('key must have');
    expect(() => createClient({ issuer, retries: Number.POSITIVE_INFINITY })).to.throw('retries must be');
    const error = await rejection(createClient({ issuer, accessToken: 'hush\nhush' }).getMe());
    expect(error.message).to.include('accessToken').and.not.include('hush');
  });

  it('verifies a real delivery, and refuses an altered, foreign or old one', async () => {
    const receiver = await startReceiver();
    const { secret } = (await client.createWebhook({ body: { url: receiver.url, events: ['organization.created'] } }))
      .data;
    const { data: made } = await client.createOrganization({ body: { name: 'Ünïcode' } });
    const { body, headers } = await receiver.nth(1);
    const other = `whsec_${btoa('another secret')}`;

    const event = verifyWebhook(body, headers, secret);
    expect(event).to.include({ type: 'organization.created', orgid: made.id, actortype: 'api_key' });
    expect(verifyWebhook(Buffer.from(body), new Headers(headers), [other, secret])).to.deep.equal(event);
    expect(verifyWebhook(await new Response(body).arrayBuffer(), headers, secret)).to.deep.equal(event);

    const then = new Date(Date.now() - 360_000);
    const old = {
      ...headers,
      'webhook-timestamp': String(Math.floor(then.getTime() / 1000)),
      'webhook-signature': new Webhook(secret).sign(event.id, then, body),
    };
    expect(() => verifyWebhook(body, old, secret)).to.throw(WebhookError, 'too old');
    expect(() => verifyWebhook(`${body} `, headers, secret)).to.throw(WebhookError, 'No matching signature');
    expect(() => verifyWebhook(body, headers, other)).to.throw(WebhookError, 'No matching signature');
    expect(() => verifyWebhook(body, {}, secret)).to.throw(WebhookError, 'Missing');
    expect(() => verifyWebhook(event, headers, secret)).to.throw(TypeError, 'raw text');
    expect(() => verifyWebhook(body, headers, undefined)).to.throw(TypeError, 'whsec_');
  });
});
