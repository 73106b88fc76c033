import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { LOCALES } from '../../../src/platform/messages.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { ROOT } from '../../support/processes.ts';

describe('Languages', () => {
  it('each have every message, with the same values in it', () => {
    const shapeOf = (locale) =>
      Object.entries(JSON.parse(readFileSync(`${ROOT}views/locales/${locale}.json`))).map(([key, text]) => [
        key,
        text.match(/\{\w+\}/g)?.sort(),
      ]);
    for (const locale of LOCALES) expect(shapeOf(locale), locale).to.deep.equal(shapeOf('en'));
  });

  it('are chosen by ui_locales, then the browser, then the organization, for pages and mail', async () => {
    const tenant = await newTenant();
    const [app, user, org] = [await tenant.app(), await tenant.user(), await tenant.org({ default_locale: 'es-MX' })];
    const open = async (params, language) =>
      (await app.begin({ org: org.id, ...params }, new Browser({ 'accept-language': language }))).page;
    const german = await open({ ui_locales: 'ja de-AT fr' }, 'fr');
    expect([german.heading, german.dom.querySelector('html').getAttribute('lang')]).to.deep.equal(['Anmelden', 'de']);
    expect((await open({}, 'ja, en;q=0.2, fr-CA;q=0.8')).heading).to.equal('Se connecter');
    expect((await open({}, 'ja')).heading).to.equal('Iniciar sesión');
    expect((await open({ org: '' }, 'ja')).heading).to.equal('Sign in');

    await german.submit({ email: user.email, intent: 'magic_link' });
    expect((await tenant.muster.mailbox.next(user.email)).subject).to.equal('Bei Muster anmelden');
    expect((await tenant.invite(org, user.email)).mail.subject).to.equal(`Únase a ${org.name}`);
  });
});
