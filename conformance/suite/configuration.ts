import { randomBytes } from 'node:crypto';
import type { CoreApi } from '../core-api.ts';
import person from '../user.json' with { type: 'json' };
import type { Plan } from './api.ts';
import { browserSteps } from './browser-steps.ts';

/** Makes one plan's user and static clients, and returns what the suite must be told about them. */
export async function configure(core: CoreApi, issuer: string, suite: string, plan: Plan) {
  // The alias is part of the suite's addresses. A new one keeps a late logout token out of the next plan.
  const alias = `muster-${randomBytes(4).toString('hex')}`;
  const base = `${suite}/test/a/${alias}`;

  const user = { email: `${alias}@example.test`, password: randomBytes(18).toString('base64url') };
  const { id } = await core('POST', '/users', { ...person, ...user });
  await core('POST', '/organizations', { name: alias, created_by_user_id: id });

  async function client(name: string) {
    const { id, secret } = await core('POST', '/clients', {
      name,
      redirect_uris: [`${base}/callback`],
      post_logout_redirect_uris: [`${base}/post_logout_redirect`],
      // Modules of the other plans fail on a request that they did not ask for.
      ...(plan.backchannel && { backchannel_logout_uri: `${base}/backchannel_logout` }),
    });
    return { client_id: id, client_secret: secret };
  }

  return {
    alias,
    description: 'Muster',
    server: { discoveryUrl: `${issuer}/.well-known/openid-configuration`, login_hint: user.email },
    client: await client('First client'),
    client2: await client('Second client'),
    client_secret_post: await client('Client with its secret in the body'),
    ...browserSteps(issuer, suite, user),
  };
}
