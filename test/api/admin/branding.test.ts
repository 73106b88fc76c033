import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { inspect, newPage } from '../../support/chromium.ts';
import { newTenant } from '../../support/muster.ts';
import { needs } from '../../support/needs.ts';
import { startReceiver } from '../../support/receiver.ts';

const LOGO =
  '<svg xmlns="http://www.w3.org/2000/svg" width="36" height="36"><circle cx="18" cy="18" r="18" fill="#ffd400"/></svg>';

describe('An organization’s branding', () => {
  let tenant;
  let org;
  beforeEach(async () => {
    tenant = await newTenant();
    org = await tenant.org();
  });

  const brand = (fields) => tenant.admin.put(`${org.path}/branding`, fields);

  it('is set field by field, and dresses its pages and mail and nobody else’s', async () => {
    const fields = {
      logo_url: 'https://acme.test/l.png',
      favicon_url: 'https://acme.test/f.ico',
      primary_color: '#0078d4',
      company_name: '<Acme>',
      custom_css: 'h1 { color: red }',
    };
    const shown = {
      logoUrl: fields.logo_url,
      faviconUrl: fields.favicon_url,
      primaryColor: '#0078d4',
      companyName: '<Acme>',
      customCss: fields.custom_css,
    };
    expect((await brand(fields)).body).to.include({ id: org.id, ...shown });
    await brand({ custom_css: null });
    expect(await tenant.admin.ok.get(`${org.path}/branding`)).to.deep.equal({ ...shown, customCss: null });
    expect((await tenant.core.ok.get(org.path)).logo_url).to.equal(fields.logo_url);

    const app = await tenant.app();
    const { page } = await app.begin({ org: org.slug });
    for (const html of [page.html, (await tenant.invite(org, 'guest@example.com')).mail.html]) {
      expect(html).to.include(fields.logo_url).and.include('#0078d4').and.include('&lt;Acme&gt;');
    }
    expect(page.html).to.include(fields.favicon_url);
    expect((await app.begin()).page.html).not.to.match(/acme/i);
  });

  it('refuses CSS that could fetch or break out, and a colour that is more than a colour', async () => {
    for (const custom_css of [
      'input[value^=a] { background: URL( //evil.test/a) }',
      'a { background: u\\72l(//evil.test) }',
      'a { background: -webkit-image-set("//evil.test" 1x) }',
      '@import "//evil.test";',
      '</style><script>alert(1)</script>',
    ]) {
      expectRefusal(await brand({ custom_css }), 400, 'invalid_request', 'custom_css');
      expect((await tenant.core.patch('', { settings: { branding: { custom_css } } })).status).to.equal(400);
    }
    expectRefusal(await brand({ primary_color: '#fff;}body{display:none' }), 400, 'invalid_request', 'primary_color');
  });

  describe('in Chromium', () => {
    needs('Chromium');

    it('shows, stays readable, and could fetch nothing even if such CSS got in', async () => {
      const images = await startReceiver((response) =>
        response.writeHead(200, { 'content-type': 'image/svg+xml' }).end(LOGO),
      );
      await brand({
        logo_url: images.url,
        primary_color: '#ffd400',
        company_name: 'Acme',
        custom_css: '.card { border-radius: 2px }',
      });
      const page = await newPage();
      await page.goto((await (await tenant.app()).request({ org: org.id })).url.href);
      const style = (selector, property) =>
        page.$eval(selector, (element, name) => getComputedStyle(element)[name], property);
      expect([await style('.card', 'borderRadius'), await style('.primary', 'backgroundColor')]).to.deep.equal([
        '2px',
        'rgb(255, 212, 0)',
      ]);
      expect(await page.$eval('.logo', (image) => image.naturalWidth)).to.equal(36);
      await inspect(page, 'branded');

      const spy = await startReceiver();
      const custom_css = `@import "${spy.url}"; input { background: url("${spy.url}") } .card { border-radius: 3px }`;
      await tenant.muster.platform.db('organizations').where({ id: org.id }).update({ branding: { custom_css } });
      await page.reload();
      expect([await style('.card', 'borderRadius'), spy.requests]).to.deep.equal(['3px', []]);
    });
  });
});
