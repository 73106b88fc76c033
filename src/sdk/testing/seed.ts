import type { MusterClient, Types } from '../client/index.ts';
import type { MusterOptions, TestMuster } from './types.ts';

export async function findUser(client: MusterClient, user: string): Promise<Types.User | undefined> {
  if (user.startsWith('usr_') && !user.includes('@')) return (await client.getUser({ user_id: user })).data;
  return (await client.listUsers({ query: { email: user } })).data[0];
}

/** Makes what the options describe, through the Core API. */
export async function seed<Key extends string>(
  client: MusterClient,
  issuer: string,
  options: MusterOptions<Key>,
): Promise<Pick<TestMuster<Key>, 'app' | 'organizations' | 'verifierOptions'>> {
  const resources = [...(options.audience ? [options.audience] : []), ...(options.app?.resources ?? [])];
  const { data: app } = await client.createClient({
    body: { name: 'App under test', redirect_uris: ['http://127.0.0.1/callback'], ...options.app, resources },
  });
  const audience = options.audience || app.id;
  const { data: api } = await client.createClient({
    body: { name: 'API under test', type: 'm2m', scopes: ['ssf.manage', 'ssf.read'], introspects: [audience] },
  });

  const createUser = async (user: NonNullable<MusterOptions['users']>[number]): Promise<Types.User> => {
    const fields = typeof user === 'string' ? { email: user } : user;
    return (await client.createUser({ body: { email_verified: true, ...fields } })).data;
  };
  for (const user of options.users ?? []) await createUser(user);

  const seeds: MusterOptions['organizations'] = options.organizations;
  const organizations: Record<string, Types.Organization> = {};
  for (const [key, { members = {}, ...fields }] of Object.entries(seeds ?? {})) {
    const { id: org_id } = (await client.createOrganization({ body: { name: key, ...fields } })).data;
    for (const [email, scopes] of Object.entries(members)) {
      const user = (await findUser(client, email)) ?? (await createUser(email));
      await client.addMember({ org_id, body: { member_id: user.id, scopes } });
    }
    organizations[key] = (await client.getOrganization({ org_id })).data;
  }
  return {
    app,
    organizations: organizations as Record<Key, Types.Organization>,
    verifierOptions: { issuer, audience, client: { id: api.id, secret: api.secret ?? '' } },
  };
}
