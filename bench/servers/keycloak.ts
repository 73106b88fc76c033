import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LOOPBACK } from '../load/connection.ts';
import { CONNECTIONS, discover } from '../load/target.ts';
import { createDatabase, sql } from '../support/database.ts';
import { environmentWith, freePort, run, Service } from '../support/service.ts';
import type { Installed, Setting } from './contender.ts';
import { findJava25, findKeycloak } from './keycloak-home.ts';
import { describeClaim, newRealm, REALM } from './keycloak-realm.ts';

export async function installKeycloak({ logFolder }: Setting): Promise<Installed> {
  const javaHome = await findJava25();
  const home = await findKeycloak();
  const [port, databaseUrl] = [await freePort(), await createDatabase()];
  const url = `http://${LOOPBACK}:${port}`;
  const database = new URL(databaseUrl);
  const adminPassword = randomBytes(24).toString('hex');
  const env = environmentWith({
    JAVA_HOME: javaHome,
    JAVA_OPTS_KC_HEAP: '-Xms64m -Xmx875m',
    KC_DB_URL: `jdbc:postgresql://${database.host}${database.pathname}`,
    KC_DB_USERNAME: decodeURIComponent(database.username),
    ...(database.password && { KC_DB_PASSWORD: decodeURIComponent(database.password) }),
    // A pool of one fixed size keeps its prepared statements, and with this size no request waits for it.
    KC_DB_POOL_INITIAL_SIZE: String(CONNECTIONS + 4),
    KC_DB_POOL_MIN_SIZE: String(CONNECTIONS + 4),
    KC_DB_POOL_MAX_SIZE: String(CONNECTIONS + 4),
    // One node: no cluster port is opened, and none of its time goes on finding peers.
    KC_CACHE: 'local',
    KC_HTTP_ENABLED: 'true',
    KC_HTTP_HOST: LOOPBACK,
    KC_HTTP_PORT: String(port),
    KC_HOSTNAME: url,
    KC_BOOTSTRAP_ADMIN_USERNAME: 'admin',
    KC_BOOTSTRAP_ADMIN_PASSWORD: adminPassword,
  });
  const command = join(home, 'bin/kc.sh');
  await run(command, ['build', '--db=postgres'], { env });
  const launch = { command, args: ['start', '--optimized'], env, logFile: join(logFolder, 'keycloak.log') };

  const { representation, ...cast } = newRealm();
  const firstStart = new Service({ ...launch, issuer: `${url}/realms/master` });
  await firstStart.start();
  await importRealm(url, adminPassword, representation);
  await firstStart.stop();

  const issuer = `${url}/realms/${REALM}`;
  return {
    version: /\d[\w.-]*/.exec(await readFile(join(home, 'version.txt'), 'utf8'))?.[0] ?? 'unknown',
    service: new Service({ ...launch, issuer }),
    populate: async () => ({
      ...cast,
      endpoints: await discover(issuer),
      scope: 'openid organization:*',
      passwordHash: await storedHashCost(databaseUrl, cast.people[0]?.id),
      describeClaim,
    }),
  };
}

async function importRealm(url: string, password: string, realm: object): Promise<void> {
  const signedIn = await fetch(`${url}/realms/master/protocol/openid-connect/token`, {
    method: 'POST',
    body: new URLSearchParams({ grant_type: 'password', client_id: 'admin-cli', username: 'admin', password }),
  });
  if (!signedIn.ok) throw new Error(`Keycloak refused its administrator: ${await signedIn.text()}`);
  const { access_token } = (await signedIn.json()) as { access_token: string };
  const imported = await fetch(`${url}/admin/realms`, {
    method: 'POST',
    headers: { authorization: `Bearer ${access_token}`, 'content-type': 'application/json' },
    body: JSON.stringify(realm),
  });
  if (!imported.ok) throw new Error(`Keycloak refused the realm: ${await imported.text()}`);
}

async function storedHashCost(databaseUrl: string, userId: string | undefined): Promise<string> {
  const [row] = await sql(databaseUrl, 'SELECT credential_data FROM credential WHERE user_id = $1', [userId]);
  const { algorithm, hashIterations, additionalParameters: cost } = JSON.parse(row.credential_data);
  return `${algorithm}${cost.type} m=${cost.memory},t=${hashIterations},p=${cost.parallelism}`;
}
