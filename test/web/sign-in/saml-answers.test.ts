import { expect } from 'chai';
import { MINUTE } from '../../../src/platform/clock.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { assertAtSamlProvider, newSigningKey, samlOrg } from '../../support/saml-provider.ts';
import { answered, attempt, formOf, post } from './saml-attempts.ts';

const ASSERTION = /<saml:Assertion .*<\/saml:Assertion>/s;
const SIGNATURE = /<ds:Signature.*?<\/ds:Signature>/s;

const inMinutes = (minutes) => new Date(Date.now() + minutes * MINUTE).toISOString();

describe('Checking a SAML answer', () => {
  let tenant;
  let app;
  let org;
  before(async () => {
    tenant = await newTenant();
    [app, org] = [await tenant.app(), await samlOrg(tenant)];
  });

  const hasAccount = async (email) => (await tenant.core.ok.get(`/users?email=${email}`)).length > 0;

  describe('refuses an answer that is', () => {
    const forged = (xml) => xml.match(ASSERTION)[0].replace(SIGNATURE, '').replace('staff-', 'boss-');
    const renamed = (assertion) => assertion.replace(' ID="_', ' ID="_forged');
    const without = (pattern) => ({ edit: (xml) => xml.replace(pattern, '') });
    const inAssertion = (pattern, to) => ({
      edit: (xml) => xml.replace(ASSERTION, (part) => part.replace(pattern, to)),
    });
    const cases = {
      unsigned: [() => ({ tamper: (xml) => xml.replace(SIGNATURE, '') }), 'Neither the response nor'],
      altered: [() => ({ tamper: (xml) => xml.replace('staff-', 'boss-') }), 'matches none'],
      'altered inside a signed response': [
        () => ({ signs: 'response', tamper: (xml) => xml.replace('staff-', 'boss-') }),
        'matches none',
      ],
      'signed by a key that it brings along': [() => newSigningKey(), 'matches none'],
      'signed with SHA-1': [
        () => ({ requestSignatureAlgorithm: 'http://www.w3.org/2000/09/xmldsig#rsa-sha1' }),
        'SHA-1',
      ],
      'wrapped, with a forgery in front': [
        () => ({ tamper: (xml) => xml.replace(ASSERTION, `${renamed(forged(xml))}$&`) }),
        'exactly one',
      ],
      'wrapped inside a forgery': [
        () => ({
          tamper: (xml) =>
            xml.replace(ASSERTION, forged(xml).replace('</saml:Assertion>', '<saml:Advice>$$&</saml:Advice>$&')),
        }),
        'exactly one',
      ],
      'wrapped, with a signed response inside a forged one': [
        () => ({
          signs: 'response',
          edit: (xml) =>
            xml.replace('<saml:Assertion ', '<saml:Signed ').replace('</saml:Assertion>', '</saml:Signed>'),
          tamper: (xml) =>
            xml
              .replace(' ID="_', ' ID="_forged')
              .replaceAll('saml:Signed', 'saml:Assertion')
              .replace('</ds:Signature>', `<ds:Object>${xml.replace(SIGNATURE, '')}</ds:Object>$&`),
        }),
        'does not refer to its parent',
      ],
      expired: [() => ({ tags: { ConditionsNotOnOrAfter: inMinutes(-4) } }), 'expired'],
      'past its time for delivery': [
        () => ({ tags: { SubjectConfirmationDataNotOnOrAfter: inMinutes(-4) } }),
        'expired',
      ],
      'without an end': [() => without(/(?<=SubjectConfirmationData) NotOnOrAfter="[^"]*"/), 'NotOnOrAfter'],
      'not yet valid': [() => ({ tags: { ConditionsNotBefore: inMinutes(4) } }), 'not yet valid'],
      'for another audience': [() => ({ tags: { Audience: 'urn:another' } }), 'audience mismatch'],
      'for any audience': [() => without(/<saml:Conditions.*<\/saml:Conditions>/), 'lacks a required part'],
      'for another recipient': [() => ({ tags: { SubjectRecipient: 'urn:another' } }), 'Recipient is not'],
      'for another destination': [() => ({ tags: { Destination: 'urn:another' } }), 'Destination is'],
      'from another issuer with the same key': [() => ({ tags: { Issuer: 'urn:another' } }), 'Unknown SAML issuer'],
      'for another request': [() => ({ tags: { InResponseTo: '_another' } }), 'response does not answer'],
      'unsolicited where it is signed': [() => inAssertion(/ InResponseTo="[^"]*"/, ''), 'assertion does not answer'],
      'not for its bearer': [() => inAssertion('cm:bearer', 'cm:holder-of-key'), 'no bearer'],
      'about no sign-in': [() => without(/<saml:AuthnStatement.*<\/saml:AuthnStatement>/), 'no AuthnStatement'],
      'encrypted, and empty': [
        () => ({ tamper: (xml) => xml.replace(ASSERTION, '<saml:EncryptedAssertion/>') }),
        'not be decrypted',
      ],
      'under a DOCTYPE': [() => ({ tamper: (xml) => `<!DOCTYPE a [<!ENTITY b "c">]>${xml}` }), 'has a DOCTYPE'],
      'too long': [
        () => ({ tamper: (xml) => xml.replace('<samlp:Status>', `${' '.repeat(1_050_000)}$&`) }),
        'larger than',
      ],
      'of too many parts': [
        () => ({ tamper: (xml) => xml.replace('<samlp:Status>', `${'<a/>'.repeat(12_000)}$&`) }),
        'more than 12000',
      ],
      'cut short': [() => ({ tamper: (xml) => xml.slice(0, -30) }), 'not well-formed'],
    };
    for (const [name, [options, cause]] of Object.entries(cases)) {
      it(name, async () => {
        const email = org.address();
        const { page } = await attempt(app, org, { email }, options());
        expect([page.status, page.heading]).to.deep.equal([400, 'Your provider’s answer was not valid']);
        expect(page.text).to.include(cause);
        expect([await hasAccount(email), await hasAccount(email.replace('staff-', 'boss-'))]).to.deep.equal([
          false,
          false,
        ]);
      });
    }
  });

  it('reads all of an address that a comment splits, and keeps to the verified domains', async () => {
    const email = org.address();
    const tamper = (xml) => xml.replace(email, `${email}<!---->`);
    const { page } = await attempt(app, org, { email: `${email}.other.example` }, { tamper });
    expect(page.heading).to.equal('This address cannot sign in here');
  });

  it('shows the provider’s refusal as text, and records it', async () => {
    const status =
      '<samlp:StatusCode Value="a:Responder"><samlp:StatusCode Value="a:RequestDenied"/></samlp:StatusCode>';
    const tamper = (xml) =>
      xml
        .replace(ASSERTION, '')
        .replace(/<samlp:StatusCode[^>]*>/, `${status}<samlp:StatusMessage>&lt;b>No</samlp:StatusMessage>`);
    const { page } = await attempt(app, org, { email: org.address() }, { tamper });
    expect(page.text).to.include('RequestDenied: <b>No');
    const events = await tenant.events({ org_id: org.id, event_types: 'organization.sso.failed' });
    expect(events.filter(({ data }) => data.reason === 'refused')).to.have.length(1);
  });

  it('takes an answer once, and an assertion’s id once', async () => {
    const [claims, options] = [{ email: org.address() }, { tags: { AssertionID: '_once' } }];
    const { answer, browser } = await answered(app, org, claims, options);
    expect((await post(browser, answer)).atApp).to.equal(true);
    expect((await post(browser, answer)).heading).to.equal('This sign-in has expired');

    const next = await answered(app, org, claims, options);
    const requestIn = ({ xml }) => xml.match(/InResponseTo="[^"]*"/)[0];
    const readdressed = answer.xml.replace(requestIn(answer), requestIn(next.answer));
    expect((await post(next.browser, { ...next.answer, xml: readdressed })).text).to.include('does not answer');
    expect((await attempt(app, org, claims, options)).page.text).to.include('used before');
  });

  it('gives nothing to whoever began a sign-in that another browser finished', async () => {
    const email = org.address();
    const { answer, browser } = await answered(app, org, { email });
    expect((await post(new Browser(), answer)).heading).to.equal('This sign-in has expired');
    const page = await browser.open(`${org.sso.redirect_uri}?state=${answer.RelayState}`);
    expect([page.text.includes('brought no SAML response'), await hasAccount(email)]).to.deep.equal([true, false]);
  });

  it('refuses an answer meant for another connection to the same provider', async () => {
    const other = await samlOrg(tenant);
    const { answer, browser } = await answered(app, org, { email: other.address() });
    expect((await post(browser, { ...answer, acsUrl: other.sso.acs_url })).heading).to.equal(
      'This sign-in has expired',
    );
    const { page } = await attempt(app, other, { email: other.address() }, { tags: { Audience: org.sso.entity_id } });
    expect(page.text).to.include('audience mismatch');
  });

  it('drops an answer that nobody asked for, and starts an ordinary sign-in, once', async () => {
    const [planted, email, browser] = [org.address(), org.address(), new Browser()];
    const answer = {
      ...(await answered(app, org, { email: planted }, { tags: { InResponseTo: null } })).answer,
      RelayState: '',
    };
    const atProvider = await post(browser, answer);
    expect((await post(browser, answer)).heading).to.equal('Sign in');
    expect((await assertAtSamlProvider(atProvider, { email })).text).to.include(email);
    expect(await hasAccount(planted)).to.equal(false);
  });
});

describe('SAML on two replicas, on PostgreSQL,', () => {
  const newPostgresTenant = onPostgres();

  it('takes an assertion once, when both get it at the same moment', async () => {
    const tenant = await newPostgresTenant();
    const [app, org, replica] = [await tenant.app(), await samlOrg(tenant), await tenant.muster.replica()];
    const finishAt = async (port) => {
      const { answer, browser } = await answered(
        app,
        org,
        { email: org.address() },
        { tags: { AssertionID: '_raced' } },
      );
      const callback = new URL((await browser.request(answer.acsUrl, formOf(answer))).headers.get('location'));
      callback.port = port;
      return () => browser.open(callback);
    };
    try {
      const ready = await Promise.all(
        [replica.port, tenant.muster.port, replica.port, tenant.muster.port].map(finishAt),
      );
      const pages = await Promise.all(ready.map((finish) => finish()));
      expect(pages.filter(({ atApp }) => atApp)).to.have.length(1);
      expect(pages.filter(({ text }) => text?.includes('used before'))).to.have.length(3);
    } finally {
      await replica.stop();
    }
  });
});
