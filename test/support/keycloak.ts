import { randomBytes } from 'node:crypto';
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { Absent } from '../../bench/servers/contender.ts';
import { findJava25, findKeycloak } from '../../bench/servers/keycloak-home.ts';
import { environmentWith, freePort, run, Service } from '../../bench/support/service.ts';
import { createDatabase } from './needs.ts';

/** The benchmark's Keycloak, started as there, from a copy in `folder`. Without one, resolves to the reason. */
export async function startKeycloak(folder) {
  let JAVA_HOME;
  try {
    JAVA_HOME = await findJava25();
    await cp(await findKeycloak(), join(folder, 'keycloak'), { recursive: true });
  } catch (error) {
    if (error instanceof Absent) return { absent: error.message };
    throw error;
  }
  const [port, password] = [await freePort(), randomBytes(24).toString('hex')];
  const [url, database] = [`http://127.0.0.1:${port}`, new URL((await createDatabase()).url)];
  const env = environmentWith({
    JAVA_HOME,
    // It runs for a minute or two, which would not repay the slower compiler.
    JAVA_OPTS_APPEND: '-XX:TieredStopAtLevel=1',
    JAVA_OPTS_KC_HEAP: '-Xms64m -Xmx875m',
    KC_DB: 'postgres',
    KC_DB_URL: `jdbc:postgresql://${database.host}${database.pathname}`,
    KC_DB_USERNAME: decodeURIComponent(database.username),
    ...(database.password && { KC_DB_PASSWORD: decodeURIComponent(database.password) }),
    KC_CACHE: 'local',
    KC_HTTP_ENABLED: 'true',
    KC_HTTP_HOST: '127.0.0.1',
    KC_HTTP_PORT: String(port),
    KC_HOSTNAME: url,
    KC_BOOTSTRAP_ADMIN_USERNAME: 'admin',
    KC_BOOTSTRAP_ADMIN_PASSWORD: password,
  });
  const command = join(folder, 'keycloak/bin/kc.sh');
  const logFile = join(folder, 'keycloak.log');
  const service = new Service({ command, args: ['start'], env, logFile, issuer: `${url}/realms/master` });
  await service.start();

  let token;
  async function admin(method, path, body) {
    if (!(token?.until > Date.now())) {
      const form = new URLSearchParams({ grant_type: 'password', client_id: 'admin-cli', username: 'admin', password });
      const answer = await fetch(`${url}/realms/master/protocol/openid-connect/token`, { method: 'POST', body: form });
      token = { ...(await answer.json()), until: Date.now() + 30_000 };
    }
    const response = await fetch(`${url}/admin/realms${path}`, {
      method,
      headers: { authorization: `Bearer ${token.access_token}`, 'content-type': 'application/json' },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`Keycloak refused ${method} ${path}: ${text}`);
    return text ? JSON.parse(text) : response.headers.get('location')?.split('/').at(-1);
  }

  return {
    url,
    admin,
    stop: () => service.stop(),
    /** Its own export, which wants the server stopped. */
    async export(realm, file) {
      await service.stop();
      await run(command, ['export', '--optimized', '--realm', realm, '--file', file], { env });
    },
  };
}
