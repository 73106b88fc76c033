import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { expect } from 'chai';
import { SECRET } from '../support/muster.ts';
import { createDatabase, needs } from '../support/needs.ts';
import { freePort, muster, serve } from '../support/processes.ts';
import { Tenant } from '../support/tenant.ts';
import { eventually, times } from '../support/wait.ts';

describe('Operating Muster', () => {
  needs('PostgreSQL');
  const running = [];
  let database;
  let env;
  let credentials;
  beforeEach(async () => {
    database = await createDatabase();
    env = { DATABASE_URL: database.url, MUSTER_SECRET: SECRET, PORT: String(await freePort()) };
    credentials = JSON.parse((await muster(['init', '--json'], env)).stdout);
  });
  afterEach(async () => {
    await Promise.all(running.splice(0).map((server) => server.stop()));
    await database.drop();
  });

  async function start(more) {
    const server = await serve({ ...env, ...more });
    running.push(server);
    return { server, tenant: new Tenant(server, credentials) };
  }

  it('workers share the port and their metrics, one that dies is replaced, and SIGTERM finishes what is under way', async () => {
    const metrics = `127.0.0.1:${await freePort()}`;
    const { server, tenant } = await start({ MUSTER_WORKERS: '2', MUSTER_METRICS_ADDRESS: metrics });
    const workers = (count) =>
      eventually(
        () => {
          const pids = server.stdout
            .split('\n')
            .filter((line) => line.endsWith('"listening"}'))
            .map((line) => JSON.parse(line).pid);
          return pids.length === count && pids;
        },
        `${count} workers`,
        40_000,
      );
    const [first] = await workers(2);
    await times(20, () => tenant.core.ok.get('/users'));
    const text = await (await fetch(`http://${metrics}/metrics`)).text();
    expect(text)
      .to.match(/^muster_request_duration_seconds_count\{.*\/users".*\} 20$/m)
      .and.match(/^muster_queued\{queue="outbox"\} 0$/m);
    expect(text).not.to.include(credentials.issuer_id);
    expect((await fetch(`${server.url}/metrics`)).status).to.equal(404);

    process.kill(first, 'SIGKILL');
    const meanwhile = await fetch(`http://${metrics}/metrics`);
    expect(await meanwhile.text()).to.match(/^muster_request_duration_seconds_count\{.*\/users".*\} 20$/m);
    await workers(3);
    await times(2, () => tenant.core.ok.get('/users'));
    expect(await (await fetch(`http://${metrics}/metrics`)).text()).to.match(/_count\{.*\/users".*\} 22$/m);
    const headers = { authorization: tenant.authorization, 'content-type': 'application/json', expect: '100-continue' };
    const silent = connect(env.PORT, '127.0.0.1').resume();
    const hungUp = once(silent, 'close');
    const slow = request(`${server.url}${tenant.corePath}/organizations`, { method: 'POST', headers, agent: false });
    await once(slow, 'continue');
    const stopped = server.stop();
    await server.printed(/"stopping".*"stopping"/s);
    // A connection that was opened ahead of need does not hold up the stop.
    await hungUp;
    const [response] = await once(slow.end('{"name":"Last in"}'), 'response');
    expect(response.resume().statusCode).to.equal(201);
    expect((await stopped).code).to.equal(0);
  });

  it('the secret is rotated while serving, and the old one is then refused', async () => {
    const renewed = { MUSTER_SECRET: `${SECRET}, renewed` };
    const both = { ...renewed, MUSTER_SECRET_FALLBACK: SECRET };
    const { server, tenant } = await start(both);
    const [app, user] = [await tenant.app(), await tenant.user()];
    const tokens = await app.signIn(user);
    expect((await muster(['serve'], { ...env, ...renewed, PORT: '0' })).stderr).to.include('MUSTER_SECRET');

    expect((await muster(['secret', 'rotate'], { ...env, ...both })).stdout).to.match(/^Sealed [1-9]/);
    await server.stop();
    expect((await muster(['serve'], env)).stderr).to.include('MUSTER_SECRET');
    await start(renewed);
    expect((await app.userinfo(tokens)).sub).to.equal(user.id);
    expect((await app.refresh(tokens)).claims().sub).to.equal(user.id);
  });
});
