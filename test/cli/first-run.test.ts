import { expect } from 'chai';
import { App } from '../support/app.ts';
import { inspect, newPage, press } from '../support/chromium.ts';
import { copyEmptyDatabase, newFolder, removeFolder } from '../support/muster.ts';
import { needs } from '../support/needs.ts';
import { serve } from '../support/processes.ts';
import { startCallback } from '../support/receiver.ts';
import { PASSWORD } from '../support/tenant.ts';

describe('A first start, in Chromium', () => {
  needs('Chromium');
  let folder;
  let server;
  after(async () => {
    await server?.stop();
    if (folder) await removeFolder(folder);
  });

  it('leads from an empty database to a working sign-in, through the console alone', async () => {
    folder = await newFolder();
    await copyEmptyDatabase(folder);
    server = await serve({ MUSTER_DATA_DIR: folder });
    const [link] = await server.printed(/http\S+\/console\/welcome\S+/);
    const page = await newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
    const copy = (label) => press(page, `Copy: ${label}`).then(() => page.evaluate('navigator.clipboard.readText()'));
    const enter = async (button) => {
      await page.getByLabel('Email').fill('ops@example.com');
      await page.getByLabel('Password').fill(PASSWORD);
      await press(page, button);
    };
    await page.goto(link);
    await inspect(page, 'welcome');
    await enter('Create operator');

    const callback = await startCallback();
    await page.getByRole('link', { name: 'Register an app' }).click();
    await page.getByLabel('Name', { exact: true }).fill('Ledger');
    await press(page, 'Register');
    await page.getByRole('alert').waitFor();
    await inspect(page, 'console-refused');
    await page.getByLabel('Redirect URIs').fill(callback.url);
    await press(page, 'Register');
    const client = { id: await copy('Client ID'), secret: await copy('Client secret'), redirect_uris: [callback.url] };
    const issuer = await copy('Issuer');
    await inspect(page, 'console-registered');

    await press(page, 'Try a sign-in');
    await enter('Sign in');
    await page.getByText('The sign-in works').waitFor();
    await inspect(page, 'console-trial');

    const { url, redeem } = await (await App.connect(issuer, client)).request();
    await page.goto(url.href);
    expect((await redeem(page.url())).claims().organizations[0].scopes).to.deep.equal(['owner']);
    await page.goto(`${server.url}/console`);
    expect(await page.innerText('main'))
      .to.include('Latest events')
      .and.not.include('Get started');
    expect(server.stdout).not.to.include(new URL(link).searchParams.get('token'));
  });
});
