import { expect } from 'chai';
import { CLIENT, startProvider } from '../../support/habits.ts';
import { newTenant } from '../../support/muster.ts';
import { operatorOf } from '../../support/showcase.ts';

describe('The console, for getting in', () => {
  let tenant;
  let operator;
  before(async () => {
    tenant = await newTenant();
    operator = await operatorOf(tenant);
  });

  it('sets a provider up, and tests it before it is on without making an account', async () => {
    const { issuer } = await startProvider({
      id_token: { sub: 'u1', email: 'ada@corp.example', email_verified: true },
    });
    const steps = await (await operator.console('/social-providers?type=oidc')).submit(
      { name: 'Partner', issuer },
      'Add provider',
    );
    const [provider] = await tenant.core.ok.get('/social-providers');
    expect([steps.copy('Redirect URI'), provider.enabled]).to.deep.equal([provider.redirect_uri, false]);
    expect((await steps.submit({ client_id: CLIENT.client_id }, 'Save')).status).to.equal(400);

    const wrong = await steps.submit({ ...CLIENT, client_secret: 'wrong' }, 'Save');
    const failed = await wrong.submit({}, 'Run a test sign-in');
    expect(failed.text).to.include('invalid_client');
    const saved = await (await failed.follow('Go back')).submit(CLIENT, 'Save');
    expect(saved.html).not.to.include('more_than');
    const passed = await saved.submit({}, 'Run a test sign-in');
    expect(passed.text).to.include('The test passed').and.include('ada@corp.example').and.include('does not prove');
    expect(await tenant.core.ok.get('/users')).to.have.length(1);

    await (await passed.follow('Back to the console')).submit({ enabled: 'on' }, 'Save');
    expect((await (await tenant.app()).begin()).page.text).to.include('Continue with Partner');
  });

  it('previews a template and mails a test, saving neither, and keeps what was typed when it is refused', async () => {
    const page = await operator.console('/mail-templates/invitation/en');
    const subject = 'Come to {{ organization }}';
    expect((await page.submit({ subject }, 'Preview')).text).to.include('Come to Acme');
    await page.submit({ subject }, 'Send a test');
    await tenant.muster.mailbox.next(operator.email, /Come to Acme/);
    const refused = await page.submit({ subject, text: 'No link' }, 'Save');
    expect([refused.faults.join(), refused.value('subject')]).to.satisfy(
      ([fault, kept]) => fault.includes('{{ link }}') && kept === subject,
    );
    expect(await tenant.core.ok.get('/mail-templates')).to.deep.equal([]);
    await page.submit({ subject }, 'Save');
    expect((await tenant.invite(await tenant.org({ name: 'Globex' }), 'guest@example.com')).mail.subject).to.equal(
      'Come to Globex',
    );
  });
});
