import { expect } from 'chai';
import { Browser } from '../support/browser.ts';
import { inspect, newPage, pressEnter } from '../support/chromium.ts';
import { needs } from '../support/needs.ts';
import { launch, ROOT } from '../support/processes.ts';

describe('The demo, in Chromium', () => {
  needs('Chromium');
  let demo;
  after(() => demo?.stop());

  let url;
  let email;
  let password;
  let page;
  before(async () => {
    demo = launch(process.execPath, ['examples/demo/demo.js'], { PORT: '0' }, { cwd: ROOT });
    [, url, email, password] = await demo.printed(/Open (\S+)\n[\s\S]*Email +(\S+)\n +Password +(.+)\n/);
  });
  beforeEach(async () => {
    page = await newPage();
  });

  const claim = async () => JSON.parse(await page.textContent('#claim')).map(({ name }) => name);
  const answers = async () => (await page.locator('[data-answer]').allTextContents()).map((text) => text.split(' ')[1]);
  const press = (name) => Promise.all([page.waitForEvent('load'), page.getByRole('button', { name }).click()]);

  it('begins with a new user, who makes an organization and invites someone', async () => {
    await page.goto(url);
    await inspect(page, 'demo-start');
    await page.getByRole('link', { name: 'Sign up' }).click();
    await press('Continue with Example ID');
    await page.fill('[name=email]', 'grace@example.com');
    await page.fill('[name=password]', password);
    await pressEnter(page);
    await page.getByLabel('Organization name').fill('Hopper Labs');
    await pressEnter(page);
    expect(await claim()).to.deep.equal(['Hopper Labs']);

    await page.getByLabel('Their address').fill('alan@example.com');
    await press('Invite');
    await inspect(page, 'demo-invited');
    const link = await page.getByRole('link', { name: /Hopper Labs/ }).getAttribute('href');
    const invitation = await (await new Browser().open(link)).submit({ password });
    expect((await invitation.submit()).heading).to.include('You have joined');
    await press('Refresh tokens');
    expect(await answers()).to.deep.equal(['200']);
  });

  it('signs in, shows the claim, and is locked out of a suspended organization with the same token', async () => {
    await page.goto(url);
    await page.getByRole('link', { name: 'Sign in' }).click();
    await page.fill('[name=email]', email);
    await page.fill('[name=password]', password);
    await pressEnter(page);
    expect(await claim()).to.deep.equal(['Acme', 'Globex', 'Initech']);
    expect(await answers()).to.deep.equal(['200', '200', '200']);

    await press('Suspend Globex');
    expect(await claim()).to.deep.equal(['Acme', 'Globex', 'Initech']);
    expect(await answers()).to.deep.equal(['200', '401', '200']);
    await inspect(page, 'demo');
    await press('Refresh tokens');
    expect(await claim()).to.deep.equal(['Acme', 'Initech']);
    expect(await answers()).to.deep.equal(['200', '403', '200']);

    await press('Reactivate Globex');
    await press('Refresh tokens');
    expect(await claim()).to.deep.equal(['Acme', 'Globex', 'Initech']);
    expect(await answers()).to.deep.equal(['200', '200', '200']);
  });
});
