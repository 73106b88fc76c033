import type { Issuer } from '../model/issuers/model.ts';
import { newId } from '../platform/ids.ts';
import type { Platform } from '../platform/platform.ts';
import { SetupError } from '../platform/setup-error.ts';
import { importBatch } from './batch.ts';
import { asDryRun, forReal } from './destination.ts';
import { openRows } from './file/open.ts';
import type { Rows } from './file/row.ts';
import { readFirebaseConfig } from './firebase-config.ts';
import type { ReadOptions } from './person.ts';
import { type Reading, readingsOf } from './readings.ts';
import { type Counts, NOTHING_YET, type Remark, type Report } from './report.ts';

const BATCH_SIZE = 1000;
const MAX_IGNORED = 50;

export interface ImportOptions {
  dryRun?: boolean;
  encoding?: string;
  /** Takes every address in the file as verified. */
  vouch?: boolean;
  /** The path of a file. */
  firebaseHashConfig?: string;
  batchSize?: number;
  /** About one row. They come in the file's order, once their batch has committed. */
  onRemark?(remark: Remark): void;
  /** About the file as a whole. */
  onNote?(note: string): void;
  onProgress?(done: number, total: number): void;
}

/** Reads the file through, so that one which is broken halfway is refused before anything has changed. */
async function survey(rows: Rows): Promise<{ count: number; openRegistration?: boolean }> {
  let count = 0;
  let openRegistration: boolean | undefined;
  for await (const row of rows()) {
    count++;
    openRegistration ??= row.openRegistration;
  }
  if (count === 0) throw new SetupError('The file holds no users.');
  return { count, openRegistration };
}

/** A realm's setting is only advice. It may have changed, and a user may have typed in another's address since. */
function adviceOnRisk(count: number, openRegistration: boolean | undefined): string {
  const advice = `Passwords at risk: ${count}. If these addresses are their users’ own, run again with --vouch-for-addresses before anything claims them.`;
  if (openRegistration === undefined) return advice;
  return openRegistration
    ? `${advice} The realm lets anyone register, so some may not be.`
    : `${advice} The realm does not let people register, so they likely are, unless it once did or users changed their own.`;
}

async function* batchesOf(rows: Rows, size: number, options: ReadOptions) {
  let readings: Reading[] = [];
  let [done, weight] = [0, 0];
  for await (const row of rows()) {
    done++;
    for (const reading of readingsOf(row, options)) {
      readings.push(reading);
      weight += reading.entry?.joinings.length || 1;
      if (weight < size) continue;
      yield { readings, done };
      [readings, weight] = [[], 0];
    }
  }
  if (readings.length > 0) yield { readings, done };
}

/** Throws a SetupError, having changed nothing, if the file cannot be read. A bad row is reported and passed over. */
export async function importUsers(
  platform: Platform,
  issuer: Issuer,
  path: string,
  options: ImportOptions = {},
): Promise<Report> {
  const { dryRun, encoding, vouch, firebaseHashConfig, batchSize = BATCH_SIZE } = options;
  const { onRemark, onNote = () => {}, onProgress } = options;
  const firebase = firebaseHashConfig === undefined ? undefined : await readFirebaseConfig(firebaseHashConfig);
  const rows = await openRows(path, encoding, onNote);
  const { count, openRegistration } = await survey(rows);
  const counts = { ...NOTHING_YET, rows: count };
  const warningKinds: Report['warningKinds'] = {};
  const ignored = new Set<string>();
  const ignore = (column: string): void => void (ignored.size < MAX_IGNORED && ignored.add(column.slice(0, 60)));
  const startId = newId('org');

  await (dryRun ? asDryRun : forReal)(platform, issuer, async (destination) => {
    let analyzedAt = BATCH_SIZE / 4;
    for await (const { readings, done } of batchesOf(rows, batchSize, { ignore, vouch, firebase })) {
      const outcome = await destination.change((work) => importBatch(work, readings, startId));
      for (const name of Object.keys(counts) as (keyof Counts)[]) counts[name] += outcome.counts[name];
      for (const remark of outcome.remarks) {
        if (remark.warning) warningKinds[remark.warning] = (warningKinds[remark.warning] ?? 0) + 1;
        onRemark?.(remark);
      }
      onProgress?.(done, counts.rows);
      const made = counts.usersCreated + counts.membershipsCreated + counts.organizationsCreated;
      if (made < 4 * analyzedAt) continue;
      analyzedAt = made;
      await destination.analyze();
    }
  });
  if (ignored.size > 0) onNote(`Columns that were ignored: ${[...ignored].join(', ')}.`);
  if (warningKinds.password_at_risk) onNote(adviceOnRisk(warningKinds.password_at_risk, openRegistration));
  if (vouch && openRegistration) onNote('You vouch for the addresses of a realm that lets anyone register.');
  return { ...counts, warningKinds };
}
