import { hash } from 'node:crypto';
import { expect } from 'chai';
import { newDirectory } from '../../api/scim/directory.ts';
import { nextCode } from '../../support/factors.ts';
import { newTenant } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';
import { addVendor } from '../../support/vendors.ts';

export const SECOND_FACTOR = 'Confirm that it is you';

/** What every play shares: an app, two social providers, a customer with a provider and a directory, and two other organizations. */
export async function setStage() {
  const tenant = await newTenant();
  const customer = await tenant.ssoOrg({ trust_mfa: true });
  await tenant.core.ok.patch('', { settings: { mailed_codes: true } });
  return {
    tenant,
    vendors: { google: await addVendor(tenant, 'google'), github: await addVendor(tenant, 'github') },
    app: await tenant.app({ scopes: ['muster:admin'], response_signature_alg: 'ES256' }),
    directory: await newDirectory(tenant, {}, customer),
    organizations: {
      customer,
      operators: await tenant.superAdminOrg(),
      partner: await tenant.org({ security: { mfa_required: true } }),
    },
  };
}

/** One play's real addresses, and what its steps do alike over HTTP. */
export class World {
  #id = unique('play');

  constructor(stage) {
    Object.assign(this, stage, { core: stage.tenant.core, issuerUrl: stage.tenant.issuerUrl });
  }

  email(address) {
    return `${address}.${this.#id}@${address === 'home' ? 'example.com' : this.organizations.customer.domain}`;
  }

  /** A subject or an externalId that no other play has used. */
  identifier(name) {
    return `${name}.${this.#id}`;
  }

  numberOf(name) {
    return hash('sha256', this.identifier(name), 'buffer').readUIntBE(0, 6);
  }

  newPassword() {
    return `${unique('plum')} tractor violin`;
  }

  /** A new browser at the app's sign-in page. */
  begin(params = {}) {
    return this.app.begin({ scope: 'openid offline_access muster:admin', ...params });
  }

  async mailedLink(address, path) {
    return (await this.tenant.muster.mailbox.next(this.email(address), path)).link;
  }

  answer(page, { kind, secret }) {
    if (kind === 'passkey') return secret.use(page);
    return page.submit({ code: kind === 'authenticator' ? nextCode(secret) : secret.pop() });
  }

  /** Takes a sign-in on from its first factor, as `Model.arrive` foretold, and keeps what it gives. */
  async arrive({ redeem, browser }, first, { asked, answer, cookie, token }) {
    expect(first.heading === SECOND_FACTOR, `whether a second factor is asked for (${first.text})`).to.equal(asked);
    const page = answer ? await this.answer(first, answer) : first;
    expect(page.atApp, `whether they are signed in (${page.text})`).to.equal(cookie !== undefined);
    if (!cookie) return;
    cookie.secret = browser;
    token.secret = await redeem(page);
  }
}
