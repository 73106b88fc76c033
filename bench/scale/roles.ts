import { setTimeout as sleep } from 'node:timers/promises';
import { runLoad } from '../load/run.ts';
import { refreshes, userinfo } from '../load/scenarios.ts';
import { CONNECTIONS, ORGANIZATIONS_PER_USER } from '../load/target.ts';
import { type Api, apiAt } from '../servers/muster-api.ts';
import { GROUP_SCOPE, OWN_SCOPE } from '../servers/muster-claim.ts';
import { sql } from '../support/database.ts';
import { figure, range } from '../support/figures.ts';
import { seededId } from './clone.ts';
import type { Finding, Item, Running } from './stage.ts';

const KEPT_WITH_ROLES = 0.9;
const PERMISSIONS_A_ROLE = 10;
const EDITS = 10;
const ANSWER_MS = 1000;
const STALL_MS = 250;

async function createRole(core: Api, key: string): Promise<string[]> {
  const permissions = range(PERMISSIONS_A_ROLE).map((number) => `${key}:action-${number}`);
  for (const permission of permissions) await core('POST', '/permissions', { key: permission });
  await core('POST', '/roles', { key, permissions });
  return permissions;
}

/** Gives everyone another role in each of their three organizations. */
async function withRoles({ muster: { core }, target }: Running): Promise<Running['target']> {
  const keys = range(ORGANIZATIONS_PER_USER).map((number) => `role${number}`);
  const permissions: string[][] = [];
  for (const key of keys) permissions.push(await createRole(core, key));
  const people = [];
  for (const person of target.people) {
    const ids = person.claim.split(';').map((entry) => entry.split(' ')[0]);
    for (const [index, id] of ids.entries())
      await core('PATCH', `/organizations/${id}/members/${person.id}`, { roles: [OWN_SCOPE, keys[index]] });
    const claim = ids.map((id, index) => `${id} ${[GROUP_SCOPE, OWN_SCOPE, ...(permissions[index] ?? [])]}`).join(';');
    people.push({ ...person, claim });
  }
  return { ...target, people };
}

export const roleSpeed: Item = async (stage) => {
  const [without, holding] = [await stage.fresh(), await stage.fresh()];
  const target = await withRoles(holding);
  const findings: Finding[] = [];
  for (const [name, scenario] of Object.entries({ Refresh: refreshes('RS256'), Userinfo: userinfo })) {
    const [base, tried] = [await scenario(without.target, CONNECTIONS), await scenario(target, CONNECTIONS)];
    for (const load of [base, tried]) await stage.warm(load);
    findings.push(
      await stage.keeps(`${name} keeps its speed with three roles of ten permissions`, KEPT_WITH_ROLES, base, tried),
    );
  }
  for (const { muster } of [without, holding]) await muster.service.stop();
  return findings;
};

export const sharedEdits: Item = async (stage) => {
  const { size } = stage.options;
  const { muster, target } = await stage.seeded();
  const { core, databaseUrl, credentials } = muster;
  const admin = apiAt(`${credentials.issuer_url}/api/admin`, credentials);
  const permissions = await createRole(core, 'shared');
  // The earliest users between them are in every organization, and are not among those whose tokens are checked.
  const holders = seededId('usr', Math.ceil(size.organizations / ORGANIZATIONS_PER_USER));
  await sql(databaseUrl, `UPDATE memberships SET roles = '{shared}' WHERE member_id BETWEEN $1 AND $2`, [
    seededId('usr', 0),
    holders,
  ]);
  const [tier] = await sql(databaseUrl, 'SELECT id FROM tiers WHERE issuer_id = $1', [credentials.issuer_id]);
  await sql(databaseUrl, 'UPDATE organizations SET tier_id = $1 WHERE issuer_id = $2 AND NOT is_super_admin', [
    tier?.id,
    credentials.issuer_id,
  ]);
  await sql(databaseUrl, 'VACUUM ANALYZE memberships, organizations');

  const edits: Record<string, (isOdd: boolean) => Promise<unknown>> = {
    'a shared role': (isOdd) => core('PATCH', '/roles/shared', { permissions: isOdd ? [] : permissions.slice(1) }),
    'a tier': (isOdd) =>
      admin('PUT', `/tiers/${tier?.id}`, {
        entitlements: isOdd ? [] : ['exports'],
        default_max_users: isOdd ? null : 500,
      }),
  };
  const load = await refreshes('RS256')(target, CONNECTIONS);
  await stage.warm(load);
  const findings: Finding[] = [];
  for (const [name, edit] of Object.entries(edits)) {
    const [done, times] = [new AbortController(), [] as number[]];
    const editing = async (): Promise<void> => {
      for (const number of range(EDITS)) {
        await sleep(200);
        const started = performance.now();
        await edit(number % 2 === 1);
        times.push(performance.now() - started);
      }
    };
    const [during] = await Promise.all([runLoad(load, 120, done.signal), editing().finally(() => done.abort())]);
    const slowest = Math.max(...times);
    findings.push({
      promise: `Editing ${name} that ${figure(size.organizations)} organizations use answers in ${ANSWER_MS} ms, and no refresh takes over ${STALL_MS}`,
      figure: `slowest of ${EDITS} edits ${figure(slowest)} ms; slowest refresh ${figure(during.slowestMs)} ms; ${during.refused} refused`,
      holds: slowest <= ANSWER_MS && during.slowestMs <= STALL_MS && during.refused === 0,
      data: { times, during },
    });
  }
  return findings;
};
