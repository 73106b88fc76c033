import { createServer } from 'node:http';
import { expect } from 'chai';
import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import Koa from 'koa';
import * as oidc from 'openid-client';
import { MINUTE, moveClock, SECOND } from '../../../src/platform/clock.ts';
import { createVerifier, expressGuard, fetchGuard, koaGuard } from '../../../src/sdk/verify/index.ts';
import { dpopProof } from '../../support/dpop.ts';
import { newTenant } from '../../support/muster.ts';
import { listenForTests } from '../../support/receiver.ts';
import { eventually, rejection, times } from '../../support/wait.ts';
import { API, outcome, tokenOf, verifiersFor } from './support.ts';

const INVALID = '401 invalid_token';

describe('A verifier', () => {
  let tenant;
  let verifiers;
  let verifier;
  let org;
  let agent;
  let token;
  before(async () => {
    tenant = await newTenant();
    verifiers = await verifiersFor(tenant);
    verifier = verifiers.start();
    agent = await tenant.agent({ resources: [API], scopes: ['invoices'] });
    org = await tenant.orgOf(agent, {}, { scopes: ['owner', 'read'] });
    token = await tokenOf(agent);
  });
  after(() => verifiers?.close());

  it('refuses options that would weaken it', () => {
    const mistakes = [
      { audience: undefined },
      { audience: [] },
      { issuer: 'i_1' },
      { live: true },
      { algorithms: ['HS256'] },
    ];
    for (const mistake of mistakes) {
      const create = () => createVerifier({ issuer: tenant.issuerUrl, audience: API, ...mistake });
      expect(create).to.throw(TypeError, Object.keys(mistake)[0]);
    }
  });

  it('answers whether a caller may do something in an organization', async () => {
    const caller = await verifier.verify(token);
    const asked = [[org.id], [org.id, 'read', 'owner'], [org.id, 'read', 'admin'], ['org_other'], [undefined]];
    expect(asked.map((question) => caller.can(...question))).to.deep.equal([true, true, false, false, false]);
    expect(caller.id).to.equal(agent.id);
    caller.requireScope('invoices');
    expect(() => caller.requireScope('payroll'))
      .to.throw()
      .with.nested.property('headers.WWW-Authenticate')
      .that.includes('scope="payroll"');
  });

  it('takes only this issuer’s access tokens, for this audience, under its keys and algorithms', async () => {
    const app = await tenant.app();
    const { id_token } = await app.signIn(await tenant.user());
    const [claims, header] = [decodeJwt(token), decodeProtectedHeader(token)];
    const forge = (alg, key) => new SignJWT(claims).setProtectedHeader({ ...header, alg }).sign(key);
    const { privateKey } = await generateKeyPair('RS256');
    const refused = [
      'nonsense',
      new UnsecuredJWT(claims).encode(),
      await forge('HS256', new Uint8Array(32)),
      await forge('RS256', privateKey),
      (await agent.clientCredentials()).access_token,
    ];
    for (const each of refused) expect(await outcome(verifier, each), each).to.equal(INVALID);
    expect((await rejection(verifiers.start({ audience: app.id }).verify(id_token))).message).to.include('typ');
    expect(await outcome(verifiers.start({ algorithms: ['ES256'] }), token)).to.equal(INVALID);
    const alias = verifiers.start({ issuer: `${tenant.issuerUrl}x` }, (url) => url.replace('x/jwks', '/jwks'));
    expect((await rejection(alias.verify(token))).message).to.include('iss');
  });

  it('answers through Koa, Express and Fetch handlers as RFC 6750 asks', async () => {
    const rule = (caller, { url }) => caller.require(org.id, url.split('/').at(-1));
    const koa = new Koa().use(koaGuard(verifier, rule)).use((ctx) => {
      ctx.body = ctx.state.caller.id;
    });
    const guard = expressGuard(verifier, (caller, { url }) => caller.can(org.id, url.slice(1)));
    const express = (request, response) => guard(request, response, () => response.end(response.locals.caller.id));
    const handler = fetchGuard(verifier, (request, caller) => rule(caller, request) && new Response(caller.id));
    const senders = [(path, init) => handler(new Request(API + path, init))];
    for (const listener of [koa.callback(), express]) {
      const port = await listenForTests(createServer(listener));
      senders.push((path, init) => fetch(`http://127.0.0.1:${port}${path}`, init));
    }
    for (const send of senders) {
      expect(await (await send('/read', { headers: { authorization: `bearer ${token}` } })).text()).to.equal(agent.id);
      for (const [path, authorization, status, challenge] of [
        ['/read', undefined, 401, /^Bearer, DPoP algs="[^"]+"$/],
        [`/read?access_token=${token}`, 'Basic eDp5', 401, /^Bearer, DPoP/],
        ['/read', 'Bearer', 400, /^Bearer error="invalid_request"/],
        ['/read', 'Bearer x.y.z', 401, /^Bearer error="invalid_token", error_description="[^"]+"$/],
        ['/write', `Bearer ${token}`, 403, /^Bearer error="insufficient_scope"/],
      ]) {
        const response = await send(path, { headers: authorization && { authorization } });
        expect([response.status, Object.keys(await response.json())]).to.deep.equal([
          status,
          ['error', 'error_description'],
        ]);
        expect(response.headers.get('www-authenticate')).to.match(challenge);
      }
    }
  });

  it('admits nobody by a rule that gives no verdict', async () => {
    const guard = koaGuard(verifier, (caller, { query }) => query.org && caller.can(query.org, 'write'));
    const ctx = { headers: { authorization: `Bearer ${token}` }, query: {}, state: {}, set() {} };
    await guard(ctx, () => expect.fail('The request was let through'));
    expect(ctx.status).to.equal(403);
  });

  it('takes a bound token only with a fresh proof of its key, for this very request', async () => {
    const [keys, otherKeys] = await times(2, () => oidc.randomDPoPKeyPair());
    const DPoP = oidc.getDPoPHandle(agent.config, keys);
    const bound = (await oidc.clientCredentialsGrant(agent.config, { resource: API }, { DPoP })).access_token;
    const request = async (changes = {}, signer = keys, authorization = `DPoP ${bound}`) => {
      const dpop = await dpopProof(signer, bound, `${API}/a`, changes);
      return { method: 'GET', url: '/a?page=2', headers: { host: 'internal:8080', authorization, dpop } };
    };
    const proxied = verifiers.start({ origin: API, capacity: 2 });
    const good = await request();
    expect(await outcome(proxied, good)).to.deep.equal([org.id]);
    const wrong = [{ htm: 'POST' }, { htu: `${API}/b` }, { ath: 'other' }, { iat: 1 }].map((changes) =>
      request(changes),
    );
    for (const each of [good, await request({}, otherKeys), ...(await Promise.all(wrong))])
      expect(await outcome(proxied, each)).to.equal('401 invalid_dpop_proof');
    for (const each of [bound, await request({}, keys, `Bearer ${bound}`), await request({}, keys, `DPoP ${token}`)])
      expect((await rejection(proxied.verify(each))).headers['WWW-Authenticate']).to.match(
        /^DPoP error="invalid_token"/,
      );
    expect(await outcome(verifier, new Request(`${API}/a`, await request()))).to.deep.equal([org.id]);

    for (let later = 0; later < 3; later++) {
      moveClock(SECOND);
      expect(await outcome(proxied, await request())).to.deep.equal([org.id]);
    }
    expect(await outcome(proxied, good), 'once it has been forgotten').to.equal('401 invalid_dpop_proof');
    const sharing = verifiers.start({ origin: API, spendProof: async () => false });
    expect(await outcome(sharing, await request())).to.equal('401 invalid_dpop_proof');
  });

  it('takes fresh proofs, however many others have dated ahead, and still takes none twice', async () => {
    const flooder = await tenant.agent({ resources: [API] });
    const signerFor = async ({ config }) => {
      const keys = await oidc.randomDPoPKeyPair();
      const DPoP = oidc.getDPoPHandle(config, keys);
      const bound = (await oidc.clientCredentialsGrant(config, { resource: API }, { DPoP })).access_token;
      return async (ahead = 0) => {
        const dpop = await dpopProof(keys, bound, `${API}/a`, { iat: Math.floor(Date.now() / 1000) + ahead });
        return { method: 'GET', url: '/a', headers: { authorization: `DPoP ${bound}`, dpop } };
      };
    };
    const small = verifiers.start({ origin: API, capacity: 4 });
    const [honest, sibling, ...flooding] = await times(8, (index) => signerFor(index < 2 ? agent : flooder));
    const sent = [];
    // First another key of the same caller, and then another caller with more keys than can be remembered.
    for (const signer of [sibling, ...flooding]) {
      for (let ahead = 290; ahead < 296; ahead++) {
        sent.push(await signer(ahead));
        await outcome(small, sent.at(-1));
      }
      moveClock(SECOND);
      sent.push(await honest());
      expect(await outcome(small, sent.at(-1))).to.deep.equal([org.id]);
    }
    for (const request of sent) expect(await outcome(small, request)).to.equal('401 invalid_dpop_proof');
  });

  it('looks overflowed organizations up once, and in live mode drops one that is then suspended', async () => {
    const [user, app] = [await tenant.user(), await tenant.app({ resources: [API], scopes: ['api'] })];
    const large = await times(5, () => tenant.orgOf(user, { claims: { filler: 'x'.repeat(900) } }));
    const ids = large.map(({ id }) => id).sort();
    const { access_token } = await app.signIn(user, { resource: API, scope: 'openid api' });
    expect(decodeJwt(access_token).organizations_overflow).to.equal(true);
    const live = verifiers.start({ live: true });
    expect(await times(3, () => outcome(live, access_token))).to.deep.equal([ids, ids, ids]);
    await tenant.core.ok.patch(`/organizations/${ids[0]}`, { status: 'suspended' });
    await eventually(async () => (await live.verify(access_token)).outdated.length > 0);
    expect(await outcome(live, access_token)).to.deep.equal(ids.slice(1));
    expect(live.network.paths.filter((path) => path === '/introspect')).to.have.length(1);
    await live.close();

    await tenant.core.ok.patch(`/organizations/${ids[0]}`, { status: 'active' });
    const clientless = verifiers.start({ client: undefined, audience: [API, app.id] });
    expect(await outcome(clientless, (await app.signIn(user)).access_token)).to.deep.equal(ids);
    expect(await outcome(clientless, access_token)).to.equal('503 temporarily_unavailable');
  });

  it('fetches keys for a new kid, drops those that are withdrawn, and refuses what has expired', async () => {
    await tenant.core.ok.post('/signing-keys/rotate', { immediate: true });
    const renewed = await tokenOf(agent);
    moveClock(SECOND);
    verifier.network.paths.length = 0;
    expect(await times(2, () => outcome(verifier, renewed))).to.deep.equal([[org.id], [org.id]]);
    expect(verifier.network.paths).to.deep.equal(['/jwks.json']);
    moveClock(SECOND);
    expect(await outcome(verifier, token)).to.equal(INVALID);

    verifier.network.cut();
    moveClock(10 * MINUTE);
    expect(await outcome(verifier, renewed)).to.deep.equal([org.id]);
    moveClock(21 * MINUTE);
    expect((await rejection(verifier.verify(renewed))).message).to.equal('The token has expired.');
  });
});
