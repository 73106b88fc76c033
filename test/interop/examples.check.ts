import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import { run } from '../package/projects.ts';
import { newPage, press } from '../support/chromium.ts';
import { newFolder, newTenant, removeFolder } from '../support/muster.ts';
import { needs } from '../support/needs.ts';
import { freePort, launch, ROOT } from '../support/processes.ts';
import { isInstalled } from '../support/services.ts';
import { PASSWORD } from '../support/tenant.ts';

const API = 'https://api.example.com';

describe('The examples, in Chromium:', () => {
  needs('Chromium');
  const installed = {};
  const running = [];
  let folder;
  let tenant;
  let user;
  let acme;
  let globex;
  let page;
  before(async () => {
    folder = await newFolder();
  });
  beforeEach(async () => {
    tenant = await newTenant();
    user = await tenant.user();
    [acme, globex] = [await tenant.orgOf(user, { name: 'Acme' }), await tenant.orgOf(user, { name: 'Globex' })];
    page = await newPage();
  });
  afterEach(async () => {
    await page.context().close();
    for (const { child, exited } of running.splice(0)) {
      if (child.exitCode === null) process.kill(-child.pid);
      await exited;
    }
  });
  after(() => folder && removeFolder(folder));

  async function install(name) {
    const copy = join(folder, name);
    await cp(join(ROOT, 'examples', name), copy, {
      recursive: true,
      filter: (path) => !/(node_modules|target)$/.test(path),
    });
    if (name === 'express-api') await run(copy, 'npm', 'pack', '--silent', join(ROOT, 'sdk'));
    if (name === 'spring-api') await run(copy, 'mvn', '--quiet', '--batch-mode', 'compile');
    else await run(copy, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund');
    return copy;
  }

  async function start(name, env, ready, [command, ...args] = ['npm', 'start']) {
    installed[name] ??= install(name);
    const started = launch(command, args, env, { cwd: await installed[name], detached: true });
    running.push(started);
    await started.printed(ready, 200_000);
  }

  const register = (fields) => tenant.core.ok.post('/clients', { name: 'Ledger', ...fields });
  const settingsOf = ({ id, secret }) => ({
    OIDC_ISSUER: tenant.issuerUrl,
    OIDC_CLIENT_ID: id,
    OIDC_CLIENT_SECRET: secret,
  });

  async function startExpressApi(SPA_URL) {
    const PORT = await freePort();
    const client = await register({ type: 'm2m', scopes: ['ssf.manage'], introspects: [API] });
    await start('express-api', { ...settingsOf(client), PORT, SPA_URL }, /The API is at/);
    return `http://localhost:${PORT}`;
  }

  async function startSpa(origin, VITE_API_URL, fields = {}) {
    const uris = { redirect_uris: [`${origin}/`], post_logout_redirect_uris: [`${origin}/`] };
    const client = await register({ type: 'spa', ...uris, resources: [API], multi_resource: true, ...fields });
    const env = { VITE_OIDC_ISSUER: tenant.issuerUrl, VITE_OIDC_CLIENT_ID: client.id, VITE_API_URL, NO_COLOR: '1' };
    await start('spa', env, /Local/, ['npm', 'start', '--', '--port', new URL(origin).port]);
    await page.goto(origin);
    await press(page, 'Sign in');
    await signIn();
    await shows(`No invoices for ${await page.locator('select').inputValue()}`);
    expect(await page.locator('option').allTextContents()).to.have.members(['Acme', 'Globex']);
    for (const { id, name } of [acme, globex]) {
      await page.getByLabel('Organization').selectOption({ label: name });
      await shows(`No invoices for ${id}`);
    }
    return client;
  }

  async function signIn() {
    await page.fill('[name=email]', user.email);
    await page.fill('[name=password]', PASSWORD);
    await press(page, 'Sign in');
    await page.getByRole('heading', { name: user.email }).waitFor();
  }

  const shows = (text) => page.locator('output', { hasText: text }).waitFor();
  const suspend = () => tenant.core.ok.patch(globex.path, { status: 'suspended' });
  const expectSignedOut = async (elsewhere = 0) =>
    expect(await tenant.core.ok.get(`/users/${user.id}/sessions`)).to.have.length(elsewhere);

  async function signOutOfSpa(elsewhere) {
    await press(page, 'Sign out');
    await page.getByRole('button', { name: 'Sign in' }).waitFor();
    await expectSignedOut(elsewhere);
  }

  it('Auth.js signs in, calls the Express API for each organization, loses one, and signs out', async () => {
    const [PORT, API_URL] = [await freePort(), await startExpressApi()];
    const home = `http://localhost:${PORT}/`;
    const uris = { redirect_uris: [`${home}auth/callback/muster`], post_logout_redirect_uris: [home] };
    const client = await register({ ...uris, resources: [API], organizations: { include: ['name'] } });
    await start('express-authjs', { ...settingsOf(client), PORT, API_URL, AUTH_SECRET: crypto.randomUUID() }, /is at/);
    const follow = (name) => page.getByRole('link', { name }).click();
    await page.goto(home);
    await follow('Sign in');
    await page.getByRole('button', { name: 'Muster' }).click();
    await signIn();
    for (const { id, name } of [acme, globex]) await follow(name).then(() => shows(`No invoices for ${id}`));

    await suspend();
    await page.reload();
    await shows('Refused with 403');
    expect(await page.locator('li').allInnerTexts()).to.deep.equal(['Acme']);
    await follow('Sign out');
    await press(page, 'Sign out');
    await page.getByRole('link', { name: 'Sign in' }).waitFor();
    await expectSignedOut();
  });

  it('the SPA uses Muster’s API and the Express API from one sign-in, which refuses its token once suspended', async () => {
    const origin = `http://localhost:${await freePort()}`;
    await startSpa(origin, await startExpressApi(origin));
    await suspend();
    await press(page, 'Load invoices');
    await shows('Refused with 401');

    await tenant.core.ok.patch('', { settings: { app_url: `${origin}/` } });
    await page.goto((await tenant.invite(await tenant.org({ name: 'Initech' }), user.email)).link);
    await press(page, 'Accept invitation');
    await page.getByRole('link', { name: 'Go to the app' }).click();
    await page.locator('option', { hasText: 'Initech' }).waitFor({ state: 'attached' });
    await signOutOfSpa();
  });

  it('Spring takes the SPA’s tokens and no others, and hears of a suspension with the next token', async function () {
    if (!isInstalled('mvn')) {
      console.log('    skipped: Maven was not found');
      this.skip();
    }
    const [SPA_URL, PORT] = [`http://localhost:${await freePort()}`, await freePort()];
    const maven = ['mvn', '--batch-mode', 'spring-boot:run'];
    await start('spring-api', { OIDC_ISSUER: tenant.issuerUrl, SPA_URL, PORT }, /Started Api/, maven);
    const forSpring = { access_token_typ: 'JWT', organizations: { flat_claim: 'groups' } };
    await startSpa(SPA_URL, `http://localhost:${PORT}`, forSpring);

    const statusOf = async (token, { id }) =>
      (
        await fetch(`http://localhost:${PORT}/organizations/${id}/invoices`, {
          headers: { authorization: `Bearer ${token}` },
        })
      ).status;
    const app = await tenant.app({ resources: [API], ...forSpring });
    const tokens = await app.signIn(user, { resource: API });
    const standard = await (await tenant.app({ resources: [API] })).signIn(user, { resource: API });
    expect(await statusOf(tokens.id_token, acme)).to.equal(401);
    expect(await statusOf(standard.access_token, acme)).to.equal(401);
    await suspend();
    const { access_token } = await app.refresh(tokens);
    expect([await statusOf(access_token, acme), await statusOf(access_token, globex)]).to.deep.equal([200, 403]);

    for (const label of ['Acme', 'Globex']) {
      await page.getByLabel('Organization').selectOption({ label });
      await shows(label === 'Acme' ? acme.id : 'Not available: invalid_target');
    }
    await signOutOfSpa(2);
  });
});
