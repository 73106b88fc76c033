import { join } from 'node:path';
import { createClient, type Types } from '../client/index.ts';
import { runCodeFlow } from './code-flow.ts';
import { findUser, seed } from './seed.ts';
import { ServerProcess } from './server-process.ts';
import { addSocialProvider } from './social-provider.ts';
import type { MusterOptions, SignInOptions, TestMuster, Tokens } from './types.ts';
import { METHODS } from './types.ts';

const DEFAULTS = {
  PORT: '0',
  MUSTER_LOG_LEVEL: 'silent',
  MUSTER_RATE_LIMITS: 'off',
  MUSTER_OUTBOUND_ALLOW: 'localhost,127.0.0.1',
};
const FIXED = ['DATABASE_URL', 'REDIS_URL', 'MUSTER_DATA_DIR', 'MUSTER_URL'];
const OPTIONS = ['audience', 'organizations', 'users', 'socialUsers', 'app', 'settings'];
const SIGN_IN_OPTIONS = ['org', 'scope', 'methods'];

// A slip would otherwise give a test other tokens than it means to check.
function requireKnown(what: string, given: string[], known: readonly string[]): void {
  const stray = given.find((name) => !known.includes(name));
  if (stray !== undefined) throw new TypeError(`${what}: ${stray} is not one of ${known.join(', ')}.`);
}

/** Starts a throwaway Muster on a free port, with these users and organizations in it. */
export async function startMuster<Key extends string = never>(
  options: MusterOptions<Key> = {},
): Promise<TestMuster<Key>> {
  requireKnown('startMuster', Object.keys(options), OPTIONS);
  const settings = { ...DEFAULTS, ...options.settings };
  const fixed = FIXED.find((name) => name in settings);
  if (fixed)
    throw new TypeError(`startMuster: ${fixed} cannot be set. A throwaway Muster has its own data and address.`);
  const server = new ServerProcess(settings.MUSTER_LOG_LEVEL !== 'silent');
  try {
    return await furnish(server, settings, options);
  } catch (error) {
    await server.stop();
    throw error;
  }
}

async function furnish<Key extends string>(
  server: ServerProcess,
  settings: Record<string, string>,
  options: MusterOptions<Key>,
): Promise<TestMuster<Key>> {
  const { issuer, accountId, key } = await server.ask('start', settings);
  // A retry would only hide a fault from the test, and its pause would never end under fake timers.
  const client = createClient({ issuer, accountId, key, retries: 0 });
  const seeded = await seed(client, issuer, options);
  if (options.socialUsers) await addSocialProvider(client, { accountId, key }, options.socialUsers);
  const { app } = seeded;
  const organizationIds = new Map(
    Object.entries<Types.Organization>(seeded.organizations).map(([name, { id }]) => [name, id]),
  );

  async function user(name: string): Promise<Types.User> {
    server.requireRunning();
    const found = await findUser(client, name);
    if (!found) throw new Error(`There is no user ${name}. Name them in users or members, or call client.createUser.`);
    return found;
  }

  async function signIn(name: string, asked: SignInOptions = {}, resource?: string): Promise<Tokens> {
    const { org, methods = ['password'], scope = ['openid email profile', ...app.scopes].join(' ') } = asked;
    requireKnown('signIn', Object.keys(asked), SIGN_IN_OPTIONS);
    requireKnown('signIn', methods, METHODS);
    const { id, status } = await user(name);
    if (status !== 'active') throw new Error(`${name} is ${status}, and cannot sign in.`);
    const cookie = await server.ask('startSession', { userId: id, methods });
    return runCodeFlow(issuer, app, cookie, { scope, resource, org: org && (organizationIds.get(org) ?? org) });
  }

  return {
    issuer,
    key,
    client,
    ...seeded,
    mailFolder: join(server.folder, 'mail'),
    nextMail: (address) => server.ask('nextMail', address),
    user,
    signIn: (name, asked) => signIn(name, asked, options.audience),
    // Muster's own APIs refuse a token that was issued for another resource.
    clientAs: async (name, asked) =>
      createClient({ issuer, accessToken: (await signIn(name, asked)).access_token, retries: 0 }),
    stop: () => server.stop(),
  };
}
