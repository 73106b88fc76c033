import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { parse } from 'node-html-parser';
import { messagesUnder } from '../../../src/platform/messages.ts';
import { TOPICS } from '../../../src/web/portal/audit-log.ts';
import { newTenant } from '../../support/muster.ts';
import { ROOT } from '../../support/processes.ts';
import { gatedPages, operatorOf, showcase, visitor } from '../../support/showcase.ts';

const MARKUP = `'"></textarea></title><xss>&amp;`;

describe('Text in the portal and the console', () => {
  let world;
  before(async () => {
    world = await showcase(await newTenant(), (text) => text + MARKUP);
  });

  function expectOnlyText(page, what) {
    const framed = page.dom.querySelector('iframe')?.getAttribute('srcdoc') ?? '';
    expect(page.html + framed, what).not.to.include('<xss');
    expect(page.text, what).not.to.match(/undefined|\[object|&#39;/);
  }

  it('shows names that contain markup as they were typed, on every page', async () => {
    const shown = gatedPages.filter(({ method, path }) => method === 'GET' && !path.endsWith('.csv'));
    for (const { path } of shown) {
      const query = new URLSearchParams({ user: world.owner.email });
      const page = await world.insider(path).open(`${world.urlOf(path)}?${query}`);
      expect(page.status, path).to.equal(200);
      expectOnlyText(page, path);
      expect(page.text, path).to.include(MARKUP);
      const hostile = ['q', 'user', 'status', 'type', 'group', 'before', 'after', 'lang'].map((name) => [name, MARKUP]);
      const searched = await world.insider(path).open(`${world.urlOf(path)}?${new URLSearchParams(hostile)}`);
      expect(searched.status, path).to.equal(200);
      expectOnlyText(searched, `${path}, searched`);
    }
  });

  it('keeps what was typed, as text, in every form that is refused', async () => {
    let kept = 0;
    for (const { path, part } of gatedPages.filter(({ method }) => method === 'GET')) {
      if (!part.view && !part.ask) continue;
      const page = await world.insider(path).open(world.urlOf(path));
      for (const form of page.dom.querySelectorAll('form[method=post]')) {
        const boxes = form
          .querySelectorAll('input, textarea')
          .filter(
            ({ attributes: { type, name } }) => !['hidden', 'checkbox', 'radio'].includes(type) && name !== 'password',
          );
        if (boxes.length === 0) continue;
        const typed = boxes.map((box, index) => [box.getAttribute('name'), `${index} ${MARKUP}`]);
        const body = new URLSearchParams([['csrf', page.value('csrf')], ['probe', MARKUP], ...typed]);
        const action = form.getAttribute('action');
        const refused = await page.browser.open(action, { method: 'POST', body });
        expect([refused.status, Boolean(refused.alert)], action).to.deep.equal([400, true]);
        expectOnlyText(refused, action);
        const again = refused.dom
          .querySelectorAll('form[method=post]')
          .find((each) => each.getAttribute('action') === action);
        const valueIn = (name) => {
          const box = parse(again.innerHTML).querySelector(`[name="${name}"]`);
          return box.getAttribute('value') ?? box.text;
        };
        expect(
          typed.map(([name]) => [name, valueIn(name)]),
          action,
        ).to.deep.equal(typed);
        kept++;
      }
    }
    expect(kept).to.be.above(25);
  });

  it('loads no script, style or image from elsewhere, and lets no browser do so', async () => {
    for (const { path } of gatedPages.filter(({ method, part }) => method === 'GET' && part.view)) {
      const { dom, headers, url } = await world.insider(path).open(world.urlOf(path));
      const sources = dom
        .querySelectorAll('[src], link[href]')
        .map(({ attributes }) => new URL(attributes.src ?? attributes.href, url));
      const origins = sources.filter(({ protocol }) => protocol !== 'data:').map(({ origin }) => origin);
      expect([...new Set(origins)], path).to.deep.equal([url.origin]);
      expect(headers.get('content-security-policy'), path)
        .to.include("default-src 'none'")
        .and.not.match(/https?:|\*/);
    }
  });

  it('says so when a list is empty, and when a search finds nothing', async () => {
    const tenant = await newTenant();
    const [operator, loner] = [await operatorOf(tenant), await visitor(tenant)];
    const [own, bare] = [await tenant.orgOf(operator, {}, { scopes: ['owner'] }), await tenant.org()];
    const notice = (page) => page.dom.querySelector('.empty strong')?.text;
    expect(notice(await loner.open('/portal/organizations'))).to.equal('You are in no organization yet');
    const empty = {
      [`/portal${own.path}/invitations`]: 'No invitations yet',
      [`/portal${own.path}/groups`]: 'No groups yet',
      [`/portal${own.path}/keys`]: 'No keys yet',
      [`/console${bare.path}/members`]: 'No members yet',
      '/console/organizations?status=pending': 'Nothing awaits approval',
      '/console/clients': 'No clients yet',
      '/console/webhooks': 'No webhooks yet',
      '/console/inspector': 'Pick a user',
    };
    for (const [path, words] of Object.entries(empty)) expect(notice(await operator.open(path)), path).to.equal(words);

    let searched = 0;
    for (const { path } of gatedPages.filter(({ method, part }) => method === 'GET' && part.view)) {
      const page = await world.insider(path).open(`${world.urlOf(path)}?q=no+such+thing`);
      if (!page.dom.querySelector('[name=q]')) continue;
      expect(notice(page), path).to.equal('Nothing matches');
      searched++;
    }
    expect(searched).to.be.above(7);
  });

  it('asks before anything is removed, ended or replaced', () => {
    const destructive =
      /\/(remove|delete|destroy|revoke|suspend|reject|archive|block|end-sign-ins|reset-factors|rotate|rotate-secret|replace|release)$/;
    const actions = gatedPages.filter(({ method, path }) => method === 'POST' && destructive.test(path));
    expect(actions.length).to.be.above(25);
    expect(actions.filter(({ part }) => !part.ask).map(({ path }) => path)).to.deep.equal([]);
  });

  it('has a name for each event of the audit log', () => {
    const named = messagesUnder('event.').map(([key]) => key.slice('event.'.length));
    expect(named).to.have.members(Object.values(TOPICS).flat());
  });

  it('translates only refusals that the rules still make', () => {
    const files = readdirSync(`${ROOT}src`, { recursive: true }).filter((file) => file.endsWith('.ts'));
    const source = files.map((file) => readFileSync(`${ROOT}src/${file}`, 'utf8')).join('\n');
    // These are put together from parts, and tests of the pages meet them.
    const assembled = ['refusal.tooLong', 'refusal.tooShort', 'refusal.admins', 'refusal.owners'];
    for (const [key, english] of messagesUnder('refusal.').filter(([key]) => !assembled.includes(key))) {
      for (const words of english.split(/\{\w+\}/)) expect(source.includes(words), key).to.equal(true);
    }
  });
});
