import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Credentials } from '../../src/model/lifecycle/accounts.ts';
import { LOOPBACK } from '../load/connection.ts';
import { discover, EMAILS, ORGANIZATIONS_PER_USER, PASSWORD, type Person, type Target } from '../load/target.ts';
import { createDatabase, REDIS_URL, requireRedis, sql } from '../support/database.ts';
import { range } from '../support/figures.ts';
import { environmentWith, freePort, run, Service } from '../support/service.ts';
import { hashCost, type Installed, type Setting } from './contender.ts';
import { type Api, apiAt, createClient } from './muster-api.ts';
import { describeClaim, expectedClaim, GROUP_SCOPE, OWN_SCOPE } from './muster-claim.ts';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

export interface Muster extends Installed {
  url: string;
  databaseUrl: string;
  credentials: Credentials;
  account: Api;
  core: Api;
}

export async function installMuster({ logFolder, musterNodeFlags }: Setting): Promise<Muster> {
  await requireRedis();
  const [port, databaseUrl] = [await freePort(), await createDatabase()];
  const url = `http://${LOOPBACK}:${port}`;
  const env = environmentWith({
    HOST: LOOPBACK,
    PORT: String(port),
    MUSTER_URL: url,
    DATABASE_URL: databaseUrl,
    REDIS_URL,
    MUSTER_SECRET: randomBytes(32).toString('base64url'),
    MUSTER_DATA_DIR: join(logFolder, `muster-${port}`),
    MUSTER_LOG_LEVEL: 'info',
    MUSTER_RATE_LIMITS: '1000',
  });
  const credentials: Credentials = JSON.parse((await run(process.execPath, [MAIN, 'init', '--json'], { env })).stdout);
  const service = new Service({
    command: process.execPath,
    args: [...musterNodeFlags, MAIN, 'serve'],
    env,
    logFile: join(logFolder, `muster-${port}.log`),
    issuer: credentials.issuer_url,
  });
  const accountUrl = `${url}/v1/accounts/${credentials.account_id}`;
  const muster: Muster = {
    service,
    version,
    url,
    databaseUrl,
    credentials,
    account: apiAt(accountUrl, credentials),
    core: apiAt(`${accountUrl}/issuers/${credentials.issuer_id}`, credentials),
    populate: () => populate(muster),
  };
  return muster;
}

async function populate({ core, credentials, databaseUrl }: Muster): Promise<Target> {
  const organizations: { id: string; groupId: string }[] = [];
  for (const index of range(ORGANIZATIONS_PER_USER)) {
    const { id } = await core('POST', '/organizations', { name: `Company ${index}` });
    const group = await core('POST', `/organizations/${id}/groups`, { name: 'Billing', scopes: [GROUP_SCOPE] });
    organizations.push({ id, groupId: group.id });
  }
  const people: Person[] = [];
  for (const email of EMAILS) {
    const user = await core('POST', '/users', { email, email_verified: true, password: PASSWORD });
    for (const { id, groupId } of organizations) {
      const member = { member_id: user.id, scopes: [OWN_SCOPE], groups: [groupId] };
      await core('POST', `/organizations/${id}/members`, member);
    }
    people.push({ id: user.id, email, claim: expectedClaim(organizations.map(({ id }) => id)) });
  }
  const [{ password_hash }] = await sql(databaseUrl, 'SELECT password_hash FROM users LIMIT 1');
  return {
    endpoints: await discover(credentials.issuer_url),
    scope: 'openid',
    people,
    apps: { RS256: await createClient(core, 'web', 'RS256'), ES256: await createClient(core, 'web', 'ES256') },
    machines: { RS256: await createClient(core, 'm2m', 'RS256'), ES256: await createClient(core, 'm2m', 'ES256') },
    passwordHash: hashCost(password_hash),
    describeClaim,
  };
}
