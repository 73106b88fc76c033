import { expect } from 'chai';
import { inspect, newPage, pressEnter } from '../support/chromium.ts';
import { needs } from '../support/needs.ts';
import { launch, ROOT } from '../support/processes.ts';

describe('The demo, in Chromium', () => {
  needs('Chromium');
  let demo;
  after(() => demo?.stop());

  it('signs in, shows the claim, and is locked out of a suspended organization with the same token', async () => {
    demo = launch(process.execPath, ['examples/demo/demo.js'], { PORT: '0' }, { cwd: ROOT });
    const [, url, email, password] = await demo.printed(/Open (\S+)\n[\s\S]*Email +(\S+)\n +Password +(.+)\n/);
    const page = await newPage();
    const claim = async () => JSON.parse(await page.textContent('#claim')).map(({ name }) => name);
    const answers = async () =>
      (await page.locator('[data-answer]').allTextContents()).map((text) => text.split(' ')[1]);
    const press = (name) => Promise.all([page.waitForEvent('load'), page.getByRole('button', { name }).click()]);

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
