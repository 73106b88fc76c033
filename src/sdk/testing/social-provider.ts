import { createClient, type MusterClient } from '../client/index.ts';
import type { MusterOptions } from './types.ts';

const NAME = 'Example ID';

/** A second issuer of the same Muster plays the provider, so the sign-in is real OpenID Connect, on loopback. */
export async function addSocialProvider(
  client: MusterClient,
  account: { accountId: string; key: { id: string; secret: string } },
  users: NonNullable<MusterOptions['socialUsers']>,
): Promise<void> {
  const {
    data: { issuer_url: issuer },
  } = await client.createIssuer({ body: { name: NAME, settings: { login_methods: ['password'] } } });
  const there = createClient({ issuer, ...account, retries: 0 });
  for (const user of users) await there.createUser({ body: { email_verified: true, ...user } });
  // Each side needs something from the other, so the client comes second and is filled in third.
  const {
    data: { id: provider_id, redirect_uri },
  } = await client.createSocialProvider({
    body: { type: 'oidc', name: NAME, issuer, trust_email: true, client_id: 'next', client_secret: 'next' },
  });
  const {
    data: { id, secret },
  } = await there.createClient({ body: { name: 'App under test', redirect_uris: [redirect_uri] } });
  await client.updateSocialProvider({ provider_id, body: { client_id: id, client_secret: secret } });
}
