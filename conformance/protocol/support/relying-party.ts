import { expect } from 'chai';
import { createLocalJWKSet, type JWTVerifyOptions, jwtVerify } from 'jose';
import { basic } from '../../core-api.ts';
import { encode, ok, type Params, post, send } from './http.ts';
import { asksForPassword, type Stop, type UserAgent } from './user-agent.ts';

// Nothing listens at these, and nothing is sent to them.
export const CALLBACK = 'https://rp.example.test/callback';
export const SIGNED_OUT = 'https://rp.example.test/signed-out';

type Endpoint = 'authorization' | 'token' | 'userinfo' | 'introspection' | 'revocation' | 'end_session';
export type Metadata = Record<`${Endpoint}_endpoint` | 'issuer' | 'jwks_uri', string> & Record<string, unknown>;

export interface User {
  id: string;
  email: string;
  password: string;
}

/** The parameters that came back, provided that the browser was sent to this address. */
export function returned({ url, dom }: Stop, address = CALLBACK) {
  expect(url.origin + url.pathname, dom.querySelector('main')?.text).to.equal(address);
  return Object.fromEntries(url.searchParams);
}

export function expectErrorPage({ url, response }: Stop) {
  expect(response?.status, `the status at ${url}`).to.equal(400);
}

/** A client that speaks raw HTTP, since a library would refuse to send what many of these tests send. */
export class RelyingParty {
  readonly id: string;
  readonly secret: string;
  readonly #metadata: Metadata;
  readonly #user: User;
  readonly #agent: UserAgent;

  constructor(metadata: Metadata, client: { id: string; secret?: string }, user: User, agent: UserAgent) {
    this.id = client.id;
    this.secret = client.secret ?? '';
    this.#metadata = metadata;
    this.#user = user;
    this.#agent = agent;
  }

  request(params: Params = {}) {
    const usual = { client_id: this.id, redirect_uri: CALLBACK, response_type: 'code', scope: 'openid' };
    return new URL(`${this.#metadata.authorization_endpoint}?${encode({ ...usual, ...params })}`);
  }

  /** Where an authorization request ends, once the password is typed if it is asked for. */
  async authorize(params: Params = {}, agent = this.#agent, { email, password } = this.#user) {
    const stop = await agent.open(this.request(params));
    return asksForPassword(stop) ? agent.submit(stop, { email, password }) : stop;
  }

  async code(params?: Params, agent?: UserAgent, user?: User) {
    const answer = returned(await this.authorize(params, agent, user));
    expect(answer, JSON.stringify(answer)).to.have.property('code');
    return answer.code;
  }

  /** A back-channel call as this client. */
  call(endpoint: Endpoint, params: Params) {
    const url = this.#metadata[`${endpoint}_endpoint`];
    if (!this.secret) return post(url, { client_id: this.id, ...params });
    return post(url, params, { authorization: basic(this.id, this.secret) });
  }

  redeem(code: string | undefined, params: Params = {}) {
    return this.call('token', { grant_type: 'authorization_code', code, redirect_uri: CALLBACK, ...params });
  }

  async tokens(params?: Params, agent?: UserAgent, user?: User) {
    return ok(await this.redeem(await this.code(params, agent, user)));
  }

  refresh(refresh_token: string, params: Params = {}) {
    return this.call('token', { grant_type: 'refresh_token', refresh_token, ...params });
  }

  async introspect(token: string, params: Params = {}) {
    return ok(await this.call('introspection', { token, ...params }));
  }

  userinfo(token: string, method = 'GET') {
    return send(this.#metadata.userinfo_endpoint, { method, headers: { authorization: `Bearer ${token}` } });
  }

  /** Checks a JWT's signature against the published keys, and its issuer, audience and expiry. */
  async verify(jwt: string, options: JWTVerifyOptions = {}) {
    const keys = createLocalJWKSet(ok(await send(this.#metadata.jwks_uri)));
    return jwtVerify(jwt, keys, { issuer: this.#metadata.issuer, audience: this.id, ...options });
  }

  async idToken(params?: Params, agent?: UserAgent) {
    return (await this.verify((await this.tokens(params, agent)).id_token)).payload;
  }
}
