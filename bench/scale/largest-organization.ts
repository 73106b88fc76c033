import { setTimeout as sleep } from 'node:timers/promises';
import { expectSame } from '../load/checks.ts';
import { runLoad } from '../load/run.ts';
import { refreshes } from '../load/scenarios.ts';
import { CONNECTIONS } from '../load/target.ts';
import type { Muster } from '../servers/muster.ts';
import type { Api } from '../servers/muster-api.ts';
import { GROUP_SCOPE } from '../servers/muster-claim.ts';
import { sql } from '../support/database.ts';
import { figure, median, range } from '../support/figures.ts';
import { seededId } from './clone.ts';
import { largestNumber, SMALL_MEMBERS, smallNumber } from './population.ts';
import type { Finding, Item } from './stage.ts';

const MOST_COST = 2;
const TRIES_PER_ROUND = 10;
const PAGE = 50;
const STALL_MS = 250;
const DELETE_LIMIT_SECONDS = 120;

interface Organization {
  path: string;
  groupId: string;
  members: number;
}

/** Resolves to the milliseconds that its one timed call took, and leaves things as it found them. */
type Operation = (organization: Organization) => Promise<number>;

async function timed(call: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await call();
  return performance.now() - started;
}

function operations(core: Api, outsiderId: string): Record<string, Operation> {
  return {
    async 'Suspending the largest organization'({ path }) {
      const ms = await timed(() => core('PATCH', path, { status: 'suspended' }));
      await core('PATCH', path, { status: 'active' });
      return ms;
    },
    async 'Changing its largest group'({ path, groupId }) {
      const ms = await timed(() => core('PATCH', `${path}/groups/${groupId}`, { scopes: ['reports:read'] }));
      await core('PATCH', `${path}/groups/${groupId}`, { scopes: [GROUP_SCOPE] });
      return ms;
    },
    async 'Adding a member to it'({ path }) {
      const ms = await timed(() => core('POST', `${path}/members`, { member_id: outsiderId }));
      await core('DELETE', `${path}/members/${outsiderId}`);
      return ms;
    },
    'Reading its last page': ({ path, members }) =>
      timed(async () => {
        const query = `limit=${PAGE}&cursor=${seededId('usr', members - PAGE - 1)}`;
        const page = await core<{ member_id: string }[]>('GET', `${path}/members?${query}`);
        expectSame('The page’s last member', page[PAGE - 1]?.member_id, seededId('usr', members - 1));
      }),
  };
}

function organizationAt(number: number, members: number): Organization {
  return { path: `/organizations/${seededId('org', number)}`, groupId: seededId('grp', number), members };
}

export const largestOrganization: Item = async (stage) => {
  const { size, rounds } = stage.options;
  const { muster } = await stage.seeded();
  const largest = organizationAt(largestNumber(size), size.largestMembers);
  const small = organizationAt(smallNumber(size), SMALL_MEMBERS);
  const findings: Finding[] = [];
  for (const [name, operation] of Object.entries(operations(muster.core, seededId('usr', size.users - 1)))) {
    const data = { smallMs: [] as number[], largestMs: [] as number[] };
    for (const _ of range(rounds * TRIES_PER_ROUND)) {
      data.smallMs.push(await operation(small));
      data.largestMs.push(await operation(largest));
    }
    const [inSmall, inLargest] = [median(data.smallMs), median(data.largestMs)];
    findings.push({
      promise: `${name} costs at most ${MOST_COST} × what it does with ${SMALL_MEMBERS} members`,
      figure: `${(inLargest / inSmall).toFixed(2)} ×: ${figure(inLargest)} ms against ${figure(inSmall)}`,
      holds: inLargest <= MOST_COST * inSmall,
      data,
    });
  }
  return findings;
};

/** Ends when the members are really gone, even if the call is answered sooner. */
async function deleteWhole({ core, databaseUrl, credentials }: Muster, id: string): Promise<void> {
  const deadline = Date.now() + DELETE_LIMIT_SECONDS * 1000;
  await core('DELETE', `/organizations/${id}`);
  const anyMember = 'SELECT FROM memberships WHERE issuer_id = $1 AND org_id = $2 LIMIT 1';
  while ((await sql(databaseUrl, anyMember, [credentials.issuer_id, id])).length > 0) {
    if (Date.now() > deadline) throw new Error(`Its members were still there after ${DELETE_LIMIT_SECONDS} s`);
    await sleep(250);
  }
}

export const deletion: Item = async (stage) => {
  const { size, seconds } = stage.options;
  const { muster, target } = await stage.seeded();
  const load = await refreshes('RS256')(target, CONNECTIONS);
  await stage.warm(load);
  const before = await runLoad(load, seconds);
  const done = new AbortController();
  const [during, deleteMs] = await Promise.all([
    runLoad(load, DELETE_LIMIT_SECONDS, done.signal),
    timed(() => deleteWhole(muster, seededId('org', largestNumber(size)))).finally(() => done.abort()),
  ]);
  return [
    {
      promise: `Deleting it stalls no other organization’s tokens (none refused, none over ${STALL_MS} ms)`,
      figure:
        `deleted in ${figure(deleteMs)} ms; slowest refresh ${figure(during.slowestMs)} ms against ` +
        `${figure(before.slowestMs)} before; ${figure(during.perSecond)} a second against ` +
        `${figure(before.perSecond)}; ${during.refused} refused`,
      holds: during.refused === 0 && during.slowestMs <= STALL_MS,
      data: { before, during, deleteMs },
    },
  ];
};
