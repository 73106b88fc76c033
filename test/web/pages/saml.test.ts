import { expect } from 'chai';
import { ids } from '../../support/app.ts';
import { newPage, pressEnter } from '../../support/chromium.ts';
import { newTenant } from '../../support/muster.ts';
import { needs } from '../../support/needs.ts';
import { startCallback } from '../../support/receiver.ts';
import { samlOrg } from '../../support/saml-provider.ts';

describe('SAML in Chromium', () => {
  needs('Chromium');

  it('signs in at a provider on another site, whose POST carries none of our cookies', async () => {
    const tenant = await newTenant();
    const { url: callback } = await startCallback();
    const [app, org, page] = [await tenant.app({ redirect_uris: [callback] }), await samlOrg(tenant), await newPage()];
    const email = org.address();
    const { url, redeem } = await app.request();
    await page.goto(url.href);
    await page.fill('[name=email]', email);
    await pressEnter(page);
    await page.fill('[name=claims]', JSON.stringify({ email, attributes: { firstName: 'Zoë', lastName: 'Adler' } }));
    const posting = page.waitForRequest(org.sso.acs_url);
    await page.getByRole('button', { name: 'Assert' }).click();
    await page.getByText('Back at the app').waitFor();

    const headers = await (await posting).allHeaders();
    expect([headers['sec-fetch-site'], headers.cookie]).to.deep.equal(['cross-site', undefined]);
    const claims = (await redeem(page.url())).claims();
    expect(claims).to.include({ email, email_verified: true, name: 'Zoë Adler' });
    expect(ids(claims)).to.deep.equal([org.id]);
    expect(page.violations).to.deep.equal([]);
  });
});
