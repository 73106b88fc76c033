import { expect } from 'chai';
import { LETTER_KINDS } from '../../../src/model/mail/kinds.ts';
import { LOCALES } from '../../../src/platform/messages.ts';
import { expectRefusal } from '../../support/api.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { operatorOf } from '../../support/showcase.ts';

const OURS = { subject: 'Ours', text: 'Go to {{ link }}', html: '<a href="{{ link }}">Go</a>' };

describe('Mail templates', () => {
  let tenant;
  beforeEach(async () => {
    tenant = await newTenant();
  });

  async function magicLink({ email }, language = 'en') {
    const form = await new Browser({ 'accept-language': language }).open(`${tenant.issuerUrl}/sign-in`);
    await form.submit({ email, intent: 'magic_link' });
    return tenant.muster.mailbox.next(email);
  }

  it('start from Muster’s own wording, which is a valid template for every kind and language', async () => {
    for (const [index, kind] of LETTER_KINDS.entries()) {
      const path = `/mail-templates/${kind}/${LOCALES[index % LOCALES.length]}`;
      const { subject, text, html, custom } = await tenant.core.ok.get(path);
      expect([custom, (await tenant.core.ok.put(path, { subject, text, html })).custom]).to.deep.equal([false, true]);
    }
    expect(await tenant.core.ok.get('/mail-templates')).to.have.length(LETTER_KINDS.length);
  });

  it('replace one mail in one language until they are deleted, but never an operator’s', async () => {
    const [user, operator] = [await tenant.user(), await operatorOf(tenant)];
    await tenant.core.ok.put('/mail-templates/magic_link/de', OURS);
    const isOurs = async (...args) => (await magicLink(...args)).subject === 'Ours';
    expect([await isOurs(user, 'de'), await isOurs(user), await isOurs(operator, 'de')]).to.deep.equal([
      true,
      false,
      false,
    ]);
    await tenant.core.ok.delete('/mail-templates/magic_link/de');
    expect(await isOurs(user, 'de')).to.equal(false);
  });

  it('keep users’ text as text', async () => {
    const [subject, html] = [
      '{{ message }}',
      `{{ message | escape }} {% assign m = message %}{{ m | upcase }} ${OURS.html}`,
    ];
    await tenant.core.ok.put('/mail-templates/invitation/en', { ...OURS, subject, html });
    const message = '<img src=x> {{ link }}\r\nBcc: eve@example.com';
    const { mail } = await tenant.invite(await tenant.org(), 'guest@example.com', { message });
    expect(mail.html).to.include('&lt;img src=x&gt; {{ link }}').and.not.match(/<img/i);
    expect([mail.subject, mail.recipients]).to.deep.equal([message.replace('\r\n', ' '), ['guest@example.com']]);
  });

  it('refuse one that does not parse, reads a file, runs on, or leaves out its link or code', async () => {
    for (const [html, cause, kind = 'magic_link'] of [
      ['{% if link %}{{ link }}', 'not closed'],
      ['{{ link }} {{ password }}', 'undefined variable'],
      ['{{ link }} {% include "package.json" %}', 'tag "include" not found'],
      ['{{ link }} {% render "package.json" %}', 'tag "render" not found'],
      ['{{ link }} {{ email | raw }}', 'undefined filter'],
      ['{{ link }} {% for i in (1..1000000000) %}{% endfor %}', 'limit exceeded'],
      [
        '{{ link }} {% for i in (1..900) %}{% for j in (1..900) %}{% for k in (1..900) %}{% endfor %}{% endfor %}{% endfor %}',
        'limit exceeded',
      ],
      [`{{ link }} {% for i in (1..300) %}${'x'.repeat(1000)}{% endfor %}`, '200000 characters'],
      ['{% comment %}{{ link }}{% endcomment %} Hello', 'must show {{ link }}'],
      ['{{ link }} {% assign r = (1..2000) %}{{ r | where_exp: "x", "r contains x" | size }}', 'undefined filter'],
      ['{% if code %}{{ code }} {{ link }}{% endif %} Hello', 'must show {{ link }}', 'code'],
      ['{{ link }}', 'must show {{ code }}', 'code'],
    ]) {
      const response = await tenant.core.put(`/mail-templates/${kind}/en`, {
        ...OURS,
        text: '{{ link }} {{ code }}',
        html,
      });
      expectRefusal(response, 400, 'invalid_request', 'html');
      expect(response.body.details[0].message).to.include(cause);
    }
    for (const path of ['nothing/en', 'code/xx'])
      expectRefusal(await tenant.core.put(`/mail-templates/${path}`, OURS), 404, 'not_found');
    expect(await tenant.core.ok.get('/mail-templates')).to.deep.equal([]);
  });

  it('give way to Muster’s own wording when they have come to lack the code', async () => {
    await tenant.core.ok.put('/mail-templates/magic_link/en', OURS);
    await tenant.core.ok.patch('', { settings: { mailed_codes: true } });
    expect((await magicLink(await tenant.user())).code).to.match(/^\d{6}$/);
  });
});
