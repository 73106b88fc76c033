import { expect } from 'chai';
import { expectRefusal } from '../support/api.ts';
import { Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';
import { operatorOf } from '../support/showcase.ts';
import { PASSWORD } from '../support/tenant.ts';

describe('Names as people type them', () => {
  let tenant;
  before(async () => {
    tenant = await newTenant();
  });

  it('are shown when given in parts, and found in any script and case', async () => {
    const [org, operator] = [await tenant.org(), await operatorOf(tenant)];
    const people = [
      ['Émile', 'Großmann', ['émile GROSSMANN', 'E\u0301MILE', 'großmann émile']],
      ['Οδυσσέας', 'Ελύτης', ['ΕΛΎΤΗΣ']],
      ['Иван', 'Işık', ['иван IŞIK']],
      ['太郎', '(山田).*', ['(山田).*']],
    ];
    for (const [given_name, family_name] of people)
      await tenant.join(org, await tenant.user({ profile: { given_name, family_name } }));
    for (const [given, family, searches] of people) {
      for (const q of searches) {
        for (const list of ['/users', `${org.path}/members`]) {
          const { rows } = await operator.console(`${list}?${new URLSearchParams({ q })}`);
          expect(
            rows.map((row) => row.includes(`${given} ${family}`)),
            `${list} ${q}`,
          ).to.deep.equal([true]);
        }
      }
    }
  });

  it('make no new account that passes for another, while one that is stored goes on working', async () => {
    const [org, app, user] = [await tenant.org(), await tenant.app(), await tenant.user()];
    for (const email of [
      'ａda@example.com',
      'ada\ufe0f@example.com',
      '𝐚da@example.com',
      'ada\u3164@example.com',
      '\u0430da@example.com',
    ]) {
      expectRefusal(await tenant.core.post('/users', { email }), 400, 'invalid_request', 'email');
      expectRefusal(await tenant.core.patch(`/users/${user.id}`, { email }), 400, 'invalid_request', 'email');
      const invitation = { email_invited: email, scopes: ['member'] };
      expectRefusal(
        await tenant.core.post(`${org.path}/invitations`, invitation),
        400,
        'invalid_request',
        'email_invited',
      );
      const form = await new Browser().open(`${tenant.issuerUrl}/sign-up`);
      expect((await form.submit({ email, password: PASSWORD })).alert).to.include('address');
    }
    await tenant.user({ email: 'น้ำ.zoë@example.com' });

    const email = 'ｏld@example.com';
    await tenant.muster.platform.db('users').where({ id: user.id }).update({ email });
    await tenant.core.ok.patch(`/users/${user.id}`, { email, email_verified: true });
    expect((await app.signIn({ ...user, email })).claims().sub).to.equal(user.id);
  });
});
