import { expect } from 'chai';
import { Redis } from 'ioredis';
import { DAY, HOUR, MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { basic, expectRefusal } from '../../support/api.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { eventually, rejection } from '../../support/wait.ts';
import { furnish } from '../../support/world.ts';

describe('An account’s', () => {
  let tenant;
  let account;
  before(async () => {
    tenant = await newTenant();
    account = tenant.account;
  });

  describe('management keys', () => {
    it('show their secret once, and stop when they expire or are deleted', async () => {
      const key = await account.ok.post('/api-keys', {
        name: 'CI',
        scopes: ['events:read'],
        expires_at: Date.now() + HOUR,
      });
      expect((await tenant.me(key)).data).to.deep.include({
        account_id: tenant.accountId,
        scopes: ['events:read'],
      });
      expect(JSON.stringify([await account.ok.get('/api-keys'), await tenant.events()])).not.to.include(key.secret);
      moveClock(HOUR);
      expectRefusal(await tenant.me(key), 401, 'unauthorized');
      await account.ok.patch(`/api-keys/${key.id}`, { expires_at: null });
      expect((await tenant.me(key)).status).to.equal(200);
      await account.ok.delete(`/api-keys/${key.id}`);
      expectRefusal(await tenant.me(key), 401, 'unauthorized');
      expectRefusal(await account.post('/api-keys', { scopes: ['issuer:read'] }), 400, 'invalid_request', 'scopes.0');
    });

    it('keep the old secret for 15 minutes after a rotation', async () => {
      const key = await account.ok.post('/api-keys', { scopes: ['events:read'] });
      const rotated = await account.ok.post(`/api-keys/${key.id}/rotate`);
      for (const [minutes, old] of [
        [14, 200],
        [1, 401],
      ]) {
        moveClock(minutes * MINUTE);
        expect([(await tenant.me(key)).status, (await tenant.me(rotated)).status]).to.deep.equal([old, 200]);
      }
    });

    it('never make, edit, rotate or delete a key with more than they have', async () => {
      const expires_at = Date.now() + HOUR;
      const narrow = await tenant.withKey(['api-keys:write', 'issuers.users:read'], { expires_at });
      const [own, root] = [narrow, tenant].map(({ credentials }) => `/api-keys/${credentials.key_id}`);
      for (const response of [
        await narrow.account.post('/api-keys', { scopes: ['*'] }),
        await narrow.account.post('/api-keys', { scopes: ['issuers.users:write'] }),
        await narrow.account.post('/api-keys', { scopes: ['issuers.users:read'], expires_at: null }),
        await narrow.account.patch(own, { scopes: ['*'] }),
        await narrow.account.patch(own, { expires_at: expires_at + 1 }),
        await narrow.account.patch(root, { scopes: ['issuers.users:read'] }),
        await narrow.account.post(`${root}/rotate`),
        await narrow.account.delete(root),
      ]) {
        expect(response.status).to.equal(403);
      }
      expect(await narrow.account.ok.post('/api-keys', { scopes: ['issuers.users:read'] })).to.include({ expires_at });
    });

    it('are kept apart from its organizations’ keys', async () => {
      const org = await tenant.org();
      const key = await tenant.core.ok.post(`${org.path}/api-keys`, { scopes: ['*'] });
      expectRefusal(await account.post(`/api-keys/${key.id}/rotate`), 404, 'not_found');
      expectRefusal(
        await tenant.core.post(`${org.path}/api-keys/${tenant.credentials.key_id}/rotate`),
        404,
        'not_found',
      );
    });
  });

  describe('issuers', () => {
    it('have default settings, which an update merges into', async () => {
      const { core } = await tenant.sibling({ settings: { branding: { company_name: 'Acme' } } });
      const { settings } = await core.ok.patch('', { settings: { branding: { primary_color: '#123456' } } });
      expect(settings).to.deep.include({
        signup: 'open',
        organization_approval: false,
        branding: { company_name: 'Acme', primary_color: '#123456' },
      });
    });

    it('stop answering when deleted, and come back whole when restored', async () => {
      const sibling = await tenant.sibling();
      const app = await sibling.app();
      const tokens = await app.signIn(await sibling.user());
      await sibling.core.ok.delete('');
      expect((await rejection(app.refresh(tokens))).status).to.equal(404);
      expectRefusal(await sibling.core.get('/users'), 404, 'not_found');
      await sibling.core.ok.post('/restore');
      expect((await app.refresh(tokens)).claims().iss).to.equal(sibling.issuerUrl);
    });

    it('are purged, with all that is in them, 30 days after deletion', async () => {
      const sibling = await tenant.sibling();
      await furnish(sibling);
      await sibling.core.ok.delete('');
      const { db } = tenant.muster.platform;
      const tables = await db('information_schema.columns')
        .where({ table_schema: 'public', column_name: 'issuer_id' })
        .pluck('table_name');
      const holding = async () => {
        await tenant.muster.sweep();
        const rows = await Promise.all(tables.map((table) => db(table).where({ issuer_id: sibling.issuerId }).first()));
        return tables.filter((_, index) => rows[index]);
      };
      moveClock(29 * DAY);
      expect(await holding()).to.include.members(['users', 'signing_keys', 'memberships']);
      moveClock(DAY);
      expect(await holding()).to.deep.equal(['events']);
      expectRefusal(await sibling.core.post('/restore'), 404, 'not_found');
    });

    it('keep the first one', async () => expectRefusal(await tenant.core.delete(''), 409, 'conflict'));
  });

  describe('clients', () => {
    it('have the contract’s defaults, and a secret only if they can keep one', async () => {
      const { client } = await tenant.app();
      expect(client).to.deep.include({
        type: 'web',
        grant_types: ['authorization_code', 'refresh_token'],
        response_signature_alg: 'RS256',
        access_token_ttl: 1800,
        refresh_token_ttl: 604_800,
        refresh_grace: 10,
        first_party: true,
        organizations: { mode: 'all', ids: [], include: [], flat_claim: null, select: 'off' },
      });
      expect(await tenant.core.ok.get(`/clients/${client.id}`)).not.to.have.property('secret');
      const spa = (await tenant.app({ type: 'spa' })).client;
      expect(spa).not.to.have.property('secret');
      expectRefusal(await tenant.core.post(`/clients/${spa.id}/rotate-secret`), 409, 'conflict');
    });

    it('refuse settings that are unsafe or cannot work', async () => {
      const uris = [
        'http://app.test/cb',
        'https://app.test/#x',
        'https://*.app.test/',
        '/cb',
        'javascript:alert(1)',
        'com.app:/cb',
      ];
      for (const [fields, field] of [
        ...uris.map((uri) => [{ redirect_uris: [uri] }, 'redirect_uris.0']),
        [{ type: 'native', redirect_uris: ['javascript:alert(1)'] }, 'redirect_uris.0'],
        [{ type: 'spa', grant_types: ['client_credentials'] }, 'grant_types'],
        [{ type: 'm2m', grant_types: ['authorization_code'] }, 'grant_types'],
        [{ resources: ['api'] }, 'resources.0'],
        [{ response_signature_alg: 'none' }, 'response_signature_alg'],
      ]) {
        expectRefusal(await tenant.core.post('/clients', { name: 'App', ...fields }), 400, 'invalid_request', field);
      }
    });
  });

  describe('replicas, on PostgreSQL,', () => {
    const newSharedTenant = onPostgres();

    it('show a membership change at once, and tell each other through Redis to forget a client', async () => {
      const shared = await newSharedTenant();
      const replica = await shared.muster.replica();
      try {
        const agent = await shared.agent();
        const org = await shared.orgOf(agent);
        const { access_token } = await agent.clientCredentials();
        const introspect = () =>
          fetch(`http://127.0.0.1:${replica.port}/${shared.issuerId}/introspect`, {
            method: 'POST',
            headers: { authorization: basic(agent.id, agent.client.secret) },
            body: new URLSearchParams({ token: access_token }),
          }).then((response) => response.json());
        expect((await introspect()).organizations).to.have.length(1);
        await shared.core.ok.patch(org.path, { status: 'suspended' });
        expect((await introspect()).organizations).to.deep.equal([]);

        const listener = new Redis(process.env.TEST_REDIS_URL);
        const told = [];
        await listener.on('message', (_channel, key) => told.push(key)).subscribe('muster:forget');
        await shared.core.ok.post(`/agents/${agent.id}/rotate-secret`);
        await eventually(() => told.some((key) => key.includes(agent.id))).finally(() => listener.disconnect());
        expect((await introspect()).error).to.equal('invalid_client');
      } finally {
        await replica.stop();
      }
    });
  });
});
