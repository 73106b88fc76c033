import { randomBytes } from 'node:crypto';
import { cachedIssuer, inIssuer } from '../../src/model/issuers/model.ts';
import { startSession } from '../../src/model/sessions/changes.ts';
import { SESSION_COOKIE } from '../../src/model/sessions/model.ts';
import { hashPassword } from '../../src/model/users/passwords.ts';
import { transact } from '../../src/platform/work.ts';
import { apiAt, basic, call } from './api.ts';
import { App, CALLBACK } from './app.ts';
import { Browser } from './browser.ts';
import { sharedUpstream } from './upstream.ts';

export const PASSWORD = 'plum tractor violin 47';

let usualHash;

export const unique = (word) => `${word}-${randomBytes(4).toString('hex')}`;

/** One issuer of one account, driven through the Core API. */
export class Tenant {
  constructor(muster, credentials) {
    const { account_id, issuer_id, issuer_url, key_id, key_secret } = credentials;
    Object.assign(this, { muster, credentials, accountId: account_id, issuerId: issuer_id, issuerUrl: issuer_url });
    this.authorization = basic(key_id, key_secret);
    this.accountPath = `/v1/accounts/${account_id}`;
    this.corePath = `${this.accountPath}/issuers/${issuer_id}`;
    this.account = apiAt(muster.url, this.accountPath, { authorization: this.authorization });
    this.core = apiAt(muster.url, this.corePath, { authorization: this.authorization });
  }

  async withKey(scopes, fields = {}) {
    const key = await this.account.ok.post('/api-keys', { scopes, ...fields });
    return new Tenant(this.muster, { ...this.credentials, key_id: key.id, key_secret: key.secret });
  }

  /** Another issuer of the same account. */
  async sibling(fields = {}) {
    const issuer = await this.account.ok.post('/issuers', { name: 'Sibling', ...fields });
    return new Tenant(this.muster, { ...this.credentials, issuer_id: issuer.id, issuer_url: issuer.issuer_url });
  }

  async user(fields = {}) {
    const given = { email: `${unique('user')}@example.com`, password: PASSWORD, ...fields };
    // Hashing the usual password anew for each user would take a tenth of the whole run.
    usualHash ??= hashPassword(PASSWORD);
    const hashed = !('password' in fields) && {
      password: undefined,
      password_hash: fields.password_hash ?? (await usualHash),
    };
    return { ...(await this.core.ok.post('/users', { ...given, ...hashed })), password: given.password };
  }

  async org(fields = {}) {
    const org = await this.core.ok.post('/organizations', { name: unique('Org'), ...fields });
    return { ...org, path: `/organizations/${org.id}` };
  }

  async superAdminOrg() {
    const org = (await this.core.ok.get('/organizations')).find(({ is_super_admin }) => is_super_admin);
    return { ...org, path: `/organizations/${org.id}` };
  }

  join(org, member, fields = {}) {
    return this.core.ok.post(`${org.path}/members`, { member_id: member.id, ...fields });
  }

  /** A new organization with this member in it. */
  async orgOf(member, fields = {}, membership = {}) {
    const org = await this.org(fields);
    await this.join(org, member, membership);
    return org;
  }

  async app(fields = {}) {
    const redirects = fields.type === 'm2m' ? {} : { redirect_uris: [CALLBACK] };
    return App.connect(
      this.issuerUrl,
      await this.core.ok.post('/clients', { name: 'Ledger', ...redirects, ...fields }),
    );
  }

  async agent(fields = {}) {
    return App.connect(this.issuerUrl, await this.core.ok.post('/agents', { name: 'Robot', ...fields }));
  }

  async invite(org, email, fields = {}) {
    const invitation = await this.core.ok.post(`${org.path}/invitations`, {
      email_invited: email,
      scopes: ['member'],
      ...fields,
    });
    const mail = await this.muster.mailbox.next(invitation.email_invited, '/accept-org-invite');
    const token = new URL(mail.link).searchParams.get('token');
    return { ...invitation, path: `${org.path}/invitations/${invitation.id}`, mail, link: mail.link, token };
  }

  /** The self-service and Admin APIs, as a holder of these tokens or this browser sees them. */
  apiFor(credential) {
    const cookie = credential.jar?.getCookieStringSync(`${this.issuerUrl}/`);
    const headers = cookie === undefined ? { authorization: `Bearer ${credential.access_token}` } : { cookie };
    return { ...apiAt(this.muster.url, `/${this.issuerId}/api`, headers), headers };
  }

  get admin() {
    return apiAt(this.muster.url, `/${this.issuerId}/api/admin`, { authorization: this.authorization });
  }

  /** As after a password, for tests of what comes later. The form and its hash would take a tenth of the whole run. */
  async signedInBrowser({ id }) {
    const { platform } = this.muster;
    const issuer = await cachedIssuer(platform, this.issuerId);
    const signIn = { user_id: id, domain: '', methods: ['password'], authenticated_at: Date.now() };
    const from = { factor_shown_at: null, ip: '127.0.0.1', user_agent: 'node' };
    const cookie = await transact(platform, (work) =>
      startSession(inIssuer(work, issuer, { type: 'user', id }), { ...signIn, ...from }, undefined),
    );
    const browser = new Browser();
    await browser.jar.setCookie(
      `${SESSION_COOKIE}=${cookie}; Path=${new URL(this.issuerUrl).pathname}`,
      this.issuerUrl,
    );
    return browser;
  }

  /** A new user who is signed in, and a member of `org` with these scopes if one is given. */
  async person(org, scopes = ['member'], params = {}) {
    this.ownApp ??= this.app({ scopes: ['muster:admin'] });
    const [app, user] = [await this.ownApp, await this.user()];
    if (org) await this.join(org, user, { scopes });
    const browser = await this.signedInBrowser(user);
    const tokens = await app.signIn(user, params, browser);
    return { ...user, app, browser, tokens, api: this.apiFor(tokens) };
  }

  async operator(scopes = ['owner']) {
    return this.person(await this.superAdminOrg(), scopes, { scope: 'openid muster:admin' });
  }

  /** An organization with a verified domain of its own, connected to the upstream provider. */
  async ssoOrg(sso = {}, fields = {}) {
    const upstream = await sharedUpstream();
    const org = await this.org(fields);
    const oidc = upstream.register(org.sso.redirect_uri);
    await this.core.ok.patch(org.path, { sso: { enabled: true, jit: true, oidc, ...sso } });
    const domain = `${unique('corp')}.example`;
    await this.verifyDomain(org, domain);
    return { ...org, domain, oidc, upstream, address: () => `${unique('staff')}@${domain}` };
  }

  async verifyDomain(org, domain) {
    this.muster.dns.publish((await this.core.ok.post(`${org.path}/sso/domains`, { domain })).verification);
    return this.core.ok.post(`${org.path}/sso/domains/${domain}/verify`);
  }

  /** Has an owner name and prove a custom domain, and approves it. Returns the issuer URL there. */
  async serveCustomDomain({ path }, { api }, domain) {
    this.muster.dns.publish((await api.ok.put(`${path}/domain`, { domain })).verification);
    await api.ok.post(`${path}/domain/verify`);
    await this.admin.ok.post(`${path}/domain/approve`, { domain });
    return `http://${domain}:${this.muster.port}`;
  }

  /** What `/v1/me` says to a management key. */
  me({ id, secret }) {
    return call(this.muster.url, 'GET', '/v1/me', { headers: { authorization: basic(id, secret) } });
  }

  /** What `/keyinfo` says to an organization's key. */
  keyInfo({ id, secret }) {
    return call(this.muster.url, 'GET', `/${this.issuerId}/keyinfo`, { headers: { authorization: basic(id, secret) } });
  }

  async events(filter = {}) {
    return everyPage(this.account, '/events', filter);
  }

  async eventTypes(filter) {
    return (await this.events(filter)).map(({ type }) => type);
  }
}

export async function everyPage(api, path, query = {}) {
  const items = [];
  let cursor;
  do {
    const { body } = await api.get(
      `${path}?${new URLSearchParams({ limit: 100, ...query, ...(cursor && { cursor }) })}`,
    );
    items.push(...body.data);
    cursor = body.next_cursor;
  } while (cursor);
  return items;
}
