import { Readable } from 'node:stream';
import { iso } from '../../http/schema.ts';
import { orderAllEvents, type PlacedEvent } from '../../journal/events.ts';
import type { OrganizationWork } from '../../model/organizations/model.ts';
import type { Rows } from '../../platform/database.ts';
import { choiceOf, filterOf, listing } from '../dashboard/listing.ts';
import { type Input, type Part, partsBehind } from '../dashboard/screen.ts';
import { type AuditEntry, auditEntries, auditLog, TOPICS, type Topic } from './audit-log.ts';
import { BYTE_ORDER_MARK, csvLine } from './csv.ts';
import { memberGate } from './gates.ts';

const { screen, plain } = partsBehind(memberGate);

const topics = Object.keys(TOPICS) as Topic[];
const BATCH = 1000;

function filtered({ visit, work }: Input<OrganizationWork>): Rows<PlacedEvent> {
  return auditLog(work, choiceOf(visit, 'topic', topics), filterOf(visit, 'q'));
}

function lineOf({ id, type, created_at, subject, change, rules, detail, actor, actorEmail }: AuditEntry): string {
  const changed = change && `${change.of}: ${change.from ?? 'none'} > ${change.to ?? 'none'}`;
  const ruled = rules && `mfa: ${rules.mfa ? 'required' : 'off'}, sso: ${rules.sso}`;
  return csvLine([iso(created_at), type, subject, changed ?? ruled ?? detail, actor.type, actor.id, actorEmail, id]);
}

async function* asCsv(work: OrganizationWork, events: Rows<PlacedEvent>): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK +
    csvLine(['time', 'event', 'subject', 'detail', 'actor_type', 'actor_id', 'actor_email', 'id']);
  const emails = new Map<string, string | undefined>();
  let position: number | undefined = Number.MAX_SAFE_INTEGER;
  while (position !== undefined) {
    const batch: PlacedEvent[] = await events
      .clone()
      .where('position', '<', position)
      .orderBy('position', 'desc')
      .limit(BATCH);
    yield (await auditEntries(work, batch, emails)).map(lineOf).join('');
    position = batch[BATCH - 1]?.position;
  }
}

export const auditParts: Part[] = [
  screen('/audit', {
    right: 'admin',
    view: 'web/portal/audit',
    async load(input) {
      await orderAllEvents(input.work.db);
      const { rows, ...cursors } = await listing(input.visit, filtered(input), 'position');
      return { entries: { rows: await auditEntries(input.work, rows), ...cursors }, topics };
    },
  }),
  plain('/audit.csv', {
    right: 'admin',
    async send(input) {
      const { visit, work } = input;
      await visit.platform.limits.spend('export', work.caller.userId);
      await orderAllEvents(work.db);
      visit.ctx.attachment(`${work.organization.slug}-audit-log.csv`);
      visit.ctx.body = Readable.from(asCsv(work, filtered(input)), { objectMode: false });
    },
  }),
];
