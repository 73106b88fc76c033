import { expect } from 'chai';
import { CompactSign, exportJWK, generateKeyPair } from 'jose';
import { now } from '../../src/platform/clock.ts';
import { basic } from '../support/api.ts';
import { CALLBACK } from '../support/app.ts';
import { Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';

const DEVICE_CODE = 'urn:ietf:params:oauth:grant-type:device_code';
const ASSERTION = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';

const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
/** As JSON text. */
const VALUES = [
  nested(4500),
  '"\\u0000"',
  '"\\ud800"',
  '1e999',
  'null',
  '{"toString":1,"valueOf":1}',
  '["a",{"toString":1}]',
];
const base64 = (text) => Buffer.from(text).toString('base64url');
/** The later of two equal keys counts. */
const withRaw = (object, name, raw) => `${JSON.stringify(object).slice(0, -1)},"${name}":${raw}}`;

describe('The protocol endpoints, given hostile input,', () => {
  let tenant;
  let app;
  let keyed;
  let keys;
  let jwk;
  let tokens;
  let failures;
  const browser = new Browser();
  const usual = { response_type: 'code', redirect_uri: CALLBACK, scope: 'openid' };
  before(async () => {
    tenant = await newTenant();
    await tenant.core.ok.patch('', { settings: { dynamic_registration: true } });
    keys = await generateKeyPair('ES256');
    jwk = await exportJWK(keys.publicKey);
    app = await tenant.app({ grant_types: ['authorization_code', 'refresh_token', 'client_credentials', DEVICE_CODE] });
    keyed = await tenant.core.ok.post('/clients', { name: 'Keyed', type: 'm2m', jwks: { keys: [jwk] } });
    tokens = await app.signIn(await tenant.user(), {}, browser);
  });
  beforeEach(() => {
    failures = [];
  });

  function note(what, status) {
    if (status >= 500) failures.push(what.slice(0, 120));
    return status;
  }
  async function post(what, path, form, headers = { authorization: basic(app.id, app.client.secret) }) {
    // By hand, since brackets that are escaped would not fit.
    const body = String(new URLSearchParams(form)).replaceAll('%5B', '[').replaceAll('%5D', ']');
    const type = { 'content-type': 'application/x-www-form-urlencoded' };
    const response = await fetch(tenant.issuerUrl + path, { method: 'POST', body, headers: { ...type, ...headers } });
    await response.arrayBuffer();
    return note(`${path} ${what}`, response.status);
  }
  async function visit(what, path, params, agent = browser) {
    const query = String(new URLSearchParams(params)).replaceAll('%5B', '[').replaceAll('%5D', ']');
    const page = await agent.open(`${tenant.issuerUrl}${path}?${query}`);
    note(`${path} ${what}`, page.url.searchParams.get('error') === 'server_error' ? 500 : page.status);
    return page;
  }
  async function authorizeEveryWay(what, params) {
    const request = { ...usual, client_id: app.id, ...params };
    const page = await visit(what, '/authorize', request);
    const code = page.url.searchParams.get('code');
    if (code) await post(what, '/token', { grant_type: 'authorization_code', code, redirect_uri: CALLBACK });
    await visit(what, '/authorize', request, new Browser());
    return [await post(what, '/par', request), await post(what, '/device-authorization', request)];
  }
  const sign = (header, payload) =>
    new CompactSign(Buffer.from(payload)).setProtectedHeader(header).sign(keys.privateKey);
  const each = (names) => names.flatMap((name) => VALUES.map((raw) => [name, raw, `${name}=${raw}`]));

  it('refuse claims that are nested deeply or cannot be stored', async () => {
    for (const raw of VALUES.slice(0, 4)) {
      const claims = `{"id_token":{"email":{"value":${raw}}}}`;
      expect(await authorizeEveryWay(raw, { claims }), raw.slice(0, 20)).to.deep.equal([400, 400]);
    }
    for (const [name, raw, what] of each(['sub', 'acr', 'auth_time', '__proto__'])) {
      for (const inner of [raw, `{"essential":true,"value":${raw}}`, `{"essential":true,"values":${raw}}`]) {
        const claims = `{"id_token":{"${name}":${inner}}}`;
        await visit(what, '/authorize', { ...usual, client_id: app.id, claims });
      }
    }
    expect(failures).to.deep.equal([]);
  });

  it('survive a NUL in any parameter', async () => {
    const names = 'client_id scope state nonce org login_hint ui_locales acr_values resource request_uri dpop_jkt';
    for (const name of names.split(' '))
      await authorizeEveryWay(name, { [name]: name === 'scope' ? 'openid \0' : 'a\0' });
    const grants = ['authorization_code', 'refresh_token', 'client_credentials', DEVICE_CODE];
    for (const name of ['code', 'refresh_token', 'device_code', 'scope', 'org', 'resource']) {
      for (const grant_type of grants) await post(name, '/token', { grant_type, ...tokens, [name]: 'a\0' });
    }
    for (const path of ['/introspect', '/revoke']) await post('token', path, { token: 'a\0' });
    for (const name of ['state', 'client_id', 'ui_locales']) await visit(name, '/logout', { [name]: 'a\0' });
    note('user_code', (await (await visit('', '/device', {})).submit({ user_code: 'a\0' })).status);
    expect(failures).to.deep.equal([]);
  });

  it('refuse hints, request objects and tokens, whatever their fields hold', async () => {
    const [header, payload, signature] = tokens.access_token.split('.');
    const read = (part) => JSON.parse(Buffer.from(part, 'base64url').toString());
    const forged = [
      ...each(['aud', 'sub', 'jti', 'exp', 'org_id', 'response_mode']).map(([name, raw, what]) => [
        `${header}.${base64(withRaw(read(payload), name, raw))}.${signature}`,
        what,
      ]),
      ...each(['alg', 'kid', 'typ']).map(([name, raw, what]) => [
        `${base64(withRaw(read(header), name, raw))}.${payload}.${signature}`,
        what,
      ]),
      ...VALUES.map((raw) => [`${base64(raw)}.${base64(raw)}.`, raw]),
      ...VALUES.map((raw) => [`${header}.${base64(raw)}.`, raw]),
    ];
    for (const [jwt, what] of forged) {
      await visit(what, '/logout', { id_token_hint: jwt });
      for (const name of ['id_token_hint', 'request']) {
        await visit(what, '/authorize', { ...usual, client_id: app.id, [name]: jwt });
      }
      await post(what, '/introspect', { token: jwt });
      await post(what, '/userinfo', { access_token: jwt }, {});
    }
    expect(failures).to.deep.equal([]);
  });

  it('refuse or ignore what is wrong in a signed proof or assertion', async () => {
    const grant = { grant_type: 'client_credentials' };
    const iat = Math.floor(now() / 1000);
    const authorization = basic(app.id, app.client.secret);
    const proofFor = (path) => ({ jti: crypto.randomUUID(), iat, htm: 'POST', htu: tenant.issuerUrl + path });
    const proofHeader = { alg: 'ES256', typ: 'dpop+jwt', jwk };
    for (const [name, raw, what] of each(['jti', 'iat', 'htu', 'nonce', 'other'])) {
      for (const [path, form] of Object.entries({ '/token': grant, '/par': usual })) {
        const dpop = await sign(proofHeader, withRaw(proofFor(path), name, raw));
        await post(`proof ${what}`, path, form, { authorization, dpop });
      }
    }
    const deepProof = await sign(proofHeader, withRaw(proofFor('/token'), 'other', VALUES[0]));
    expect(await post('deep proof', '/token', grant, { authorization, dpop: deepProof })).to.equal(400);
    const assertion = () => ({
      iss: keyed.id,
      sub: keyed.id,
      aud: tenant.issuerUrl,
      exp: iat + 60,
      jti: crypto.randomUUID(),
    });
    const assert = (what, client_assertion) =>
      post(`assertion ${what}`, '/token', { ...grant, client_assertion_type: ASSERTION, client_assertion }, {});
    expect(await assert('good', await sign({ alg: 'ES256' }, JSON.stringify(assertion())))).to.equal(200);
    for (const [name, raw, what] of each(['iss', 'sub', 'aud', 'exp', 'jti'])) {
      await assert(what, await sign({ alg: 'ES256' }, withRaw(assertion(), name, raw)));
    }
    for (const [name, raw, what] of each(['alg', 'kid', 'jwk', 'crit'])) {
      const header = base64(withRaw(proofHeader, name, raw));
      await assert(what, `${header}.${base64(JSON.stringify(assertion()))}.AAAA`);
      const dpop = `${header}.${base64(JSON.stringify(proofFor('/token')))}.AAAA`;
      await post(`proof ${what}`, '/token', grant, { authorization, dpop });
    }
    for (const raw of VALUES) await assert(raw, `${base64(raw)}.${base64(raw)}.`);
    // A form has room for more than a header or an address has.
    for (const name of ['iss', 'sub', 'aud', 'exp', 'jti', 'alg', 'kid']) {
      const deep = withRaw({ ...assertion(), alg: 'ES256' }, name, nested(19_000));
      const jwts = [await sign({ alg: 'ES256' }, deep), `${base64(deep)}.${base64(JSON.stringify(assertion()))}.AAAA`];
      for (const jwt of jwts) {
        expect(await assert(`deep ${name}`, jwt), name).to.be.oneOf([400, 401]);
        for (const field of ['id_token_hint', 'request'])
          await post(`deep ${name}`, '/par', { ...usual, [field]: jwt });
      }
    }
    expect(failures).to.deep.equal([]);
  });

  it('refuse a registration that is nested deeply or cannot be stored', async () => {
    for (const [name, raw, what] of each(['jwks', 'client_name', 'redirect_uris', 'other'])) {
      const body = withRaw({ redirect_uris: [CALLBACK] }, name, name === 'jwks' ? `{"keys":[{"kty":${raw}}]}` : raw);
      const headers = { 'content-type': 'application/json' };
      note(what, (await fetch(`${tenant.issuerUrl}/register`, { method: 'POST', headers, body })).status);
    }
    expect(failures).to.deep.equal([]);
  });

  it('give a fresh device form to a browser whose cookie has gone', async () => {
    const body = new URLSearchParams({ xsrf: 'old', user_code: 'BBBB-BBBB' });
    const page = await new Browser().open(`${tenant.issuerUrl}/device`, { method: 'POST', body });
    expect([page.status, Boolean(page.value('xsrf'))]).to.deep.equal([200, true]);
    expect((await page.submit({ user_code: 'BBBB-BBBB' })).status).to.equal(400);
  });
});
