import { expect } from 'chai';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { eventually } from '../../support/wait.ts';

export const CLAIMS_CHANGE = 'https://schemas.openid.net/secevent/caep/event-type/token-claims-change';
export const SESSION_REVOKED = 'https://schemas.openid.net/secevent/caep/event-type/session-revoked';
export const VERIFICATION = 'https://schemas.openid.net/secevent/ssf/event-type/verification';
export const [PUSH, POLL] = ['urn:ietf:rfc:8935', 'urn:ietf:rfc:8936'];

export async function send(token, method, url, json = undefined, headers = {}) {
  const response = await fetch(url, {
    method,
    headers: { ...(token && { authorization: `Bearer ${token}` }), 'content-type': 'application/json', ...headers },
    body: JSON.stringify(json),
  });
  const text = await response.text();
  return { status: response.status, headers: response.headers, text, body: text ? JSON.parse(text) : undefined };
}

/** A receiver that knows only the issuer's URL and the standards. */
export async function newReceiver(tenant, fields = {}) {
  const app = await tenant.app({ type: 'm2m', scopes: ['ssf.manage', 'ssf.read'], ...fields });
  const { origin, pathname } = new URL(tenant.issuerUrl);
  const metadata = await (await fetch(`${origin}/.well-known/ssf-configuration${pathname}`)).json();
  const keys = createRemoteJWKSet(new URL(metadata.jwks_uri));
  const receiver = {
    app,
    metadata,
    token: (await app.clientCredentials()).access_token,
    send: (...request) => send(receiver.token, ...request),
    configure: (method, json, id = undefined) =>
      receiver.send(method, metadata.configuration_endpoint + (id ? `?stream_id=${id}` : ''), json),

    /** The SET's claims, with its one event as `type` and `event`. */
    async read(set) {
      const rules = { issuer: metadata.issuer, audience: app.id, typ: 'secevent+jwt', algorithms: ['RS256'] };
      const { payload } = await jwtVerify(set, keys, { ...rules, requiredClaims: ['jti', 'iat', 'txn', 'sub_id'] });
      expect(payload).not.to.have.any.keys('sub', 'exp');
      const [[type, event], ...others] = Object.entries(payload.events);
      expect(others).to.deep.equal([]);
      return { ...payload, type, event };
    },

    async open(configuration = {}) {
      const { status, body, text } = await receiver.configure('POST', configuration);
      expect(status, text).to.equal(201);
      const { stream_id } = body;
      const poll = async (request = {}, url = body.delivery.endpoint_url, headers = {}) => {
        const answer = await receiver.send('POST', url, { returnImmediately: true, ...request }, headers);
        expect(answer.status, answer.text).to.equal(200);
        const signals = await Promise.all(Object.values(answer.body.sets).map(receiver.read));
        expect(signals.map(({ jti }) => jti)).to.deep.equal(Object.keys(answer.body.sets));
        return { ...answer.body, signals };
      };
      return {
        id: stream_id,
        configuration: body,
        poll,
        async take() {
          const { sets, signals } = await poll();
          if (signals.length > 0) await poll({ ack: Object.keys(sets), maxEvents: 0 });
          return signals;
        },
        setStatus: (status, reason) => receiver.send('POST', metadata.status_endpoint, { stream_id, status, reason }),
        verify: (state) => receiver.send('POST', metadata.verification_endpoint, { stream_id, state }),
      };
    },
  };
  return receiver;
}

/** The ids in a complex subject, by member. */
export const subjectOf = ({ sub_id: { format: _, ...members } }) =>
  Object.fromEntries(Object.entries(members).map(([name, { id, sub }]) => [name, id ?? sub]));

/** Resolves once a poll has been taken in, which shows as its stream's expiry being put off. */
export async function whileWaiting(platform, stream, poll) {
  const row = () => platform.db('signal_streams').where({ id: stream.id });
  const marked = Date.now() + 60_000;
  await row().update({ expires_at: marked });
  const answer = poll();
  await eventually(async () => (await row().first()).expires_at !== marked, 'the poll to arrive');
  return { answer };
}
