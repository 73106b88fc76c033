import { expect } from 'chai';
import { inspect, newPage, takeCookies } from '../../support/chromium.ts';
import { newTenant } from '../../support/muster.ts';
import { needs } from '../../support/needs.ts';
import { gatedPages, operatorOf, showcase, visitor } from '../../support/showcase.ts';

describe('The portal and the console, in Chromium', function () {
  this.timeout(240_000);
  needs('Chromium');
  let page;
  before(async () => {
    page = await newPage({ viewport: { width: 1280, height: 800 } });
  });

  async function look(browser, url, name) {
    await takeCookies(page, browser, url);
    expect((await page.goto(url)).url(), name).to.equal(url);
    await inspect(page, name);
  }

  it('are accessible and fit the screen, in every view', async () => {
    const world = await showcase(await newTenant());
    // Questions share one template, so those that use each of its parts stand for the rest.
    const asked = ({ path }) => /\{org\}\/(destroy|suspend)$|\{member_id\}\/remove$/.test(path);
    const shown = gatedPages.filter((each) => each.method === 'GET' && (each.part.view || asked(each)));
    expect(shown.length).to.be.above(35);
    const variants = [
      '/portal/organizations/{org}/sso?type=saml',
      '/portal/organizations/{org}/members?q=nobody',
      '/console/organizations?status=pending',
      '/console/inspector?user={user_id}&client={client_id}',
    ];
    for (const path of [...shown.map((each) => each.path), ...variants]) {
      await look(
        world.insider(path),
        world.urlOf(path),
        path
          .replace(/organizations\/\{org\}/, 'org')
          .replace(/\W+/g, '-')
          .slice(1),
      );
    }
  });

  it('are so when empty too, and in another language and brand', async () => {
    const tenant = await newTenant();
    const branding = { company_name: 'Müller Werke', primary_color: '#ffd400' };
    const org = await tenant.org({ name: 'Müller', default_locale: 'de', branding });
    const owner = await visitor(tenant, org, ['owner']);
    for (const name of ['invitations', 'sso', 'keys']) {
      await look(owner.browser, `${tenant.issuerUrl}/portal/organizations/${org.id}/${name}`, `empty-${name}`);
    }
    await look((await operatorOf(tenant)).browser, `${tenant.issuerUrl}/console/clients`, 'empty-clients');
  });
});
