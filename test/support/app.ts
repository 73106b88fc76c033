import { expect } from 'chai';
import { createRemoteJWKSet, customFetch, jwtVerify } from 'jose';
import * as oidc from 'openid-client';
import { APP_ORIGIN, Browser } from './browser.ts';
import { localFetch } from './loopback.ts';
import { assertAtProvider } from './upstream.ts';

export const CALLBACK = `${APP_ORIGIN}/callback`;

/** A relying party, on openid-client. */
export class App {
  static async connect(issuerUrl, client, authentication = undefined) {
    const metadata = { id_token_signed_response_alg: client.response_signature_alg };
    const auth = authentication ?? (client.secret ? oidc.ClientSecretBasic(client.secret) : oidc.None());
    const execute = [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks];
    return new App(
      client,
      await oidc.discovery(new URL(issuerUrl), client.id, metadata, auth, { execute, [oidc.customFetch]: localFetch }),
    );
  }

  constructor(client, config) {
    Object.assign(this, { client, id: client.id, config, endpoints: config.serverMetadata() });
    this.keys = createRemoteJWKSet(new URL(this.endpoints.jwks_uri), { [customFetch]: localFetch });
  }

  /** An authorization request, and the function that redeems its answer. */
  async request(params = {}) {
    const checks = {
      pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
      expectedState: oidc.randomState(),
      expectedNonce: oidc.randomNonce(),
    };
    const url = oidc.buildAuthorizationUrl(this.config, {
      redirect_uri: this.client.redirect_uris[0],
      scope: 'openid email profile',
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: 'S256',
      ...params,
    });
    const redeem = (callback, extra, options) =>
      oidc.authorizationCodeGrant(this.config, new URL(callback.url ?? callback), checks, extra, options);
    return { url, checks, redeem };
  }

  /** Sends a browser to authorize, and returns the page where it comes to rest. */
  async begin(params = {}, browser = new Browser()) {
    const { url, ...request } = await this.request(params);
    return { ...request, page: await browser.open(url), browser };
  }

  /** As `begin`, typing the password if it is asked for. */
  async authorize(user, params = {}, browser = new Browser()) {
    const begun = await this.begin(params, browser);
    const asked = begun.page.heading === 'Sign in';
    return {
      ...begun,
      page: asked ? await begun.page.submit({ email: user.email, password: user.password }) : begun.page,
    };
  }

  async signIn(user, params = {}, browser = new Browser()) {
    const { page, redeem } = await this.authorize(user, params, browser);
    expect(page.atApp, page.text).to.equal(true);
    return redeem(page);
  }

  /** Makes an account at the hosted page, which leaves its address unproven. */
  async signUp(fields, params = {}, browser = new Browser()) {
    const { page, redeem } = await this.begin({ prompt: 'create', ...params }, browser);
    return redeem(await page.submit(fields));
  }

  /** Types the address, and has the organization's provider assert these claims. */
  async authorizeBySso(email, claims = {}, params = {}, browser = new Browser()) {
    const begun = await this.begin(params, browser);
    const atProvider = begun.page.heading === 'Sign in' ? await begun.page.submit({ email }) : begun.page;
    return { ...begun, page: await assertAtProvider(atProvider, { email, ...claims }) };
  }

  async signInBySso(...args) {
    const { page, redeem } = await this.authorizeBySso(...args);
    expect(page.atApp, page.text).to.equal(true);
    return redeem(page);
  }

  refresh(tokens, params) {
    return oidc.refreshTokenGrant(this.config, tokens.refresh_token, params);
  }

  clientCredentials(params) {
    return oidc.clientCredentialsGrant(this.config, params);
  }

  userinfo(tokens) {
    return oidc.fetchUserInfo(this.config, tokens.access_token, oidc.skipSubjectCheck);
  }

  introspect(token) {
    return oidc.tokenIntrospection(this.config, token);
  }

  revoke(token) {
    return oidc.tokenRevocation(this.config, token);
  }

  /** The access token's claims, verified as an API would. */
  async access(tokens) {
    const options = { issuer: this.endpoints.issuer, typ: 'at+jwt' };
    return (await jwtVerify(tokens.access_token, this.keys, options)).payload;
  }

  /** The claims in the access token, the ID token, userinfo and introspection. */
  async everywhere(tokens) {
    return [
      await this.access(tokens),
      tokens.claims(),
      await this.userinfo(tokens),
      await this.introspect(tokens.access_token),
    ];
  }

  /** Says yes, if the browser is asked. */
  async logout(browser, params = {}) {
    const page = await browser.open(oidc.buildEndSessionUrl(this.config, params));
    return page.dom.querySelector('form') ? page.submit() : page;
  }
}

export const ids = (claims) => claims.organizations.map(({ id }) => id);
