import { createHash } from 'node:crypto';
import { expect } from 'chai';
import { ok } from './support/http.ts';
import { CALLBACK, expectErrorPage } from './support/relying-party.ts';
import { useTarget } from './support/target.ts';
import { fieldsOf, type Stop } from './support/user-agent.ts';

const response_mode = 'form_post';

function posted({ url, dom }: Stop) {
  const form = dom.querySelector('form');
  if (!form) throw new Error(`There is no form at ${url}`);
  expect(form.getAttribute('action')).to.equal(CALLBACK);
  expect(form.getAttribute('method')).to.match(/^post$/i);
  return fieldsOf(form);
}

describe('Protocol: form_post', () => {
  const target = useTarget();

  it('is advertised (Discovery 3)', () => {
    expect(target.metadata.response_modes_supported).to.include(response_mode);
  });

  it('puts the code in a form for the redirect URI, on a page that is not cached (Form Post 2)', async () => {
    const page = await target.rp.authorize({ response_mode, state: 's' });
    expect(page.response?.headers.get('cache-control')).to.include('no-store');
    expect(posted(page)).to.include({ state: 's', iss: target.issuer });
    expect(ok(await target.rp.redeem(posted(page).code))).to.have.property('id_token');
  });

  it('submits the form with a script that its own policy allows (Form Post 2)', async () => {
    const { dom, response } = await target.rp.authorize({ response_mode });
    const script = dom.querySelector('script')?.rawText ?? '';
    expect(script).to.include('submit()');
    const hash = createHash('sha256').update(script).digest('base64');
    expect(response?.headers.get('content-security-policy')).to.include(`'sha256-${hash}'`);
  });

  it('sends an error the same way (Form Post 2; Core 3.1.2.6)', async () => {
    const page = await target.newAgent().open(target.rp.request({ response_mode, prompt: 'none', state: 's' }));
    expect(posted(page)).to.include({ error: 'login_required', state: 's' });
  });

  it('carries markup in the state as text (RFC 6749 10.14)', async () => {
    const state = '"><img src=x> &amp;';
    const page = await target.rp.authorize({ response_mode, state });
    expect(posted(page).state).to.equal(state);
    expect(page.dom.querySelector('img[src=x]')).to.equal(null);
  });

  it('makes no form for an unregistered redirect URI (RFC 6749 4.1.2.1)', async () => {
    const page = await target.rp.authorize({ response_mode, redirect_uri: `${CALLBACK}/other` });
    expectErrorPage(page);
    expect(page.dom.querySelector('form')).to.equal(null);
  });
});
