import { setTimeout as sleep } from 'node:timers/promises';
import { createVerifier } from '../src/sdk/verify/index.ts';
import { basic, type Client } from './load/target.ts';
import { createClient } from './servers/muster-api.ts';
import { startLoad, startReplicas } from './signals/replicas.ts';
import { onCleanUp, runBenchmark } from './support/cleanup.ts';
import { figure, percentile, range, sum, table } from './support/figures.ts';
import { readFlags, wholeNumber } from './support/flags.ts';
import { describeMachine, saveResult } from './support/results.ts';

const USAGE = `Times a suspension: from its 200 on one replica to the refusal of a token by a verifier that follows another.
Both replicas' token endpoints are under load. Exits 1 if the 99th percentile passes a second, or if checking a good
token calls Muster.

  --suspensions N   how many are timed (300)
  --connections N   refreshing without a pause, on each replica; 0 for no load (8)
  --without-redis   the replicas find changes in the database alone
  --out FOLDER      where to write signals.json

Settings: TEST_POSTGRES_URL, TEST_REDIS_URL.`;

const flags = readFlags(USAGE, {
  suspensions: { type: 'string', default: '300' },
  connections: { type: 'string', default: '8' },
  'without-redis': { type: 'boolean', default: false },
  out: { type: 'string' },
});
const suspensions = wholeNumber('suspensions', flags.suspensions, 1, 2000);
const connections = wholeNumber('connections', flags.connections, 0, 64);
const WARM_UP = 20;
const WARM_CHECKS = 5000;
const GOAL_MS = 1000;

await runBenchmark(async (logFolder) => {
  const machine = await describeMachine();
  const { muster, otherPort, atOther } = await startReplicas(logFolder, { withRedis: !flags['without-redis'] });
  const { core, credentials } = muster;
  const issuer = credentials.issuer_url;
  const target = await muster.populate();

  const agent = await core<Client>('POST', '/agents', { name: 'Caller' });
  const { id: orgId } = await core('POST', '/organizations', { name: 'Late payer' });
  await core('POST', `/organizations/${orgId}/members`, { member_id: agent.id });
  const newToken = async (): Promise<string> => {
    const body = new URLSearchParams({ grant_type: 'client_credentials' });
    const response = await fetch(`${issuer}/token`, { method: 'POST', headers: { authorization: basic(agent) }, body });
    return ((await response.json()) as { access_token: string }).access_token;
  };

  let callsBesidePolls = 0;
  const verifier = createVerifier({
    issuer,
    audience: agent.id,
    client: await createClient(core, 'm2m', 'RS256', { scopes: ['ssf.manage'] }),
    live: { fallback: 'refuse' },
    fetch(address, request) {
      if (!String(address).includes('/ssf/poll/')) callsBesidePolls++;
      return fetch(atOther(String(address)), request);
    },
  });
  onCleanUp(() => verifier.close());
  await verifier.ready();
  const honours = async (token: string): Promise<boolean> => (await verifier.verify(token)).can(orgId);

  const warm = await newToken();
  const [callsBefore, checksBegan] = [callsBesidePolls, performance.now()];
  for (const _ of range(WARM_CHECKS)) if (!(await honours(warm))) throw new Error('A good token was refused');
  const checkMicroseconds = ((performance.now() - checksBegan) * 1000) / WARM_CHECKS;
  const warmCalls = callsBesidePolls - callsBefore;

  const ports = connections > 0 ? [target.endpoints.port, otherPort] : [];
  const loads = await Promise.all(ports.map((port) => startLoad({ issuer, port, connections, target })));
  const delays: number[] = [];
  for (const turn of range(WARM_UP + suspensions)) {
    await core('PATCH', `/organizations/${orgId}`, { status: 'active' });
    const token = await newToken();
    if (!(await honours(token))) throw new Error('A token from after a reactivation was refused');
    // Uneven, so that suspensions do not fall into step with any timer.
    await sleep((turn * 37) % 100);
    await core('PATCH', `/organizations/${orgId}`, { status: 'suspended' });
    const acknowledged = performance.now();
    while (await honours(token)) {
      if (performance.now() - acknowledged > 60_000) throw new Error('A suspension never reached the verifier');
      await sleep(1);
    }
    if (turn >= WARM_UP) delays.push(performance.now() - acknowledged);
  }
  const rounds = await Promise.all(loads.map((stop) => stop()));

  const [p50Ms, p99Ms, slowestMs] = [percentile(delays, 0.5), percentile(delays, 0.99), percentile(delays, 1)];
  const refreshesPerSecond = sum(rounds.map(({ perSecond }) => perSecond));
  console.log(
    table([
      ['Measure', 'Result'],
      [`Suspension to refusal, median of ${suspensions}`, `${figure(p50Ms)} ms`],
      ['The same, 99th percentile', `${figure(p99Ms)} ms`],
      ['The same, slowest', `${figure(slowestMs)} ms`],
      ['Refreshes a second meanwhile, on both replicas', figure(refreshesPerSecond)],
      ['A warm check, one at a time, before the load', `${figure(checkMicroseconds)} µs`],
      [`Calls to Muster in ${figure(WARM_CHECKS)} warm checks`, String(warmCalls)],
    ]),
  );
  const result = { machine, flags, p50Ms, p99Ms, slowestMs, refreshesPerSecond, checkMicroseconds, warmCalls };
  if (flags.out) await saveResult(flags.out, 'signals.json', result);
  if (p99Ms > GOAL_MS || warmCalls > 0) process.exitCode = 1;
});
