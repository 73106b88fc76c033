import type { Issuer } from '../model/issuers/model.ts';
import { newId } from '../platform/ids.ts';
import type { Platform } from '../platform/platform.ts';
import { SetupError } from '../platform/setup-error.ts';
import { importBatch } from './batch.ts';
import { asDryRun, forReal } from './destination.ts';
import { openRows } from './file/open.ts';
import type { Rows } from './file/row.ts';
import { type Reading, readingsOf } from './readings.ts';
import { type Counts, NOTHING_YET, type Remark } from './report.ts';

const BATCH_SIZE = 1000;
const MAX_IGNORED = 50;

export interface ImportOptions {
  dryRun?: boolean;
  encoding?: string;
  batchSize?: number;
  /** About one row. They come in the file's order, once their batch has committed. */
  onRemark?(remark: Remark): void;
  /** About the file as a whole. */
  onNote?(note: string): void;
  onProgress?(done: number, total: number): void;
}

/** Reads the file through, so that one which is broken halfway is refused before anything has changed. */
async function countRows(rows: Rows): Promise<number> {
  let count = 0;
  for await (const _ of rows()) count++;
  if (count === 0) throw new SetupError('The file holds no users.');
  return count;
}

async function* batchesOf(rows: Rows, size: number, ignore: (column: string) => void) {
  let readings: Reading[] = [];
  let [done, weight] = [0, 0];
  for await (const row of rows()) {
    done++;
    for (const reading of readingsOf(row, ignore)) {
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
  { dryRun, encoding, batchSize = BATCH_SIZE, onRemark, onNote = () => {}, onProgress }: ImportOptions = {},
): Promise<Counts> {
  const rows = await openRows(path, encoding, onNote);
  const counts = { ...NOTHING_YET, rows: await countRows(rows) };
  const ignored = new Set<string>();
  const ignore = (column: string): void => void (ignored.size < MAX_IGNORED && ignored.add(column.slice(0, 60)));
  const startId = newId('org');

  await (dryRun ? asDryRun : forReal)(platform, issuer, async (destination) => {
    let analyzedAt = BATCH_SIZE / 4;
    for await (const { readings, done } of batchesOf(rows, batchSize, ignore)) {
      const outcome = await destination.change((work) => importBatch(work, readings, startId));
      for (const name of Object.keys(counts) as (keyof Counts)[]) counts[name] += outcome.counts[name];
      for (const remark of outcome.remarks) onRemark?.(remark);
      onProgress?.(done, counts.rows);
      const made = counts.usersCreated + counts.membershipsCreated + counts.organizationsCreated;
      if (made < 4 * analyzedAt) continue;
      analyzedAt = made;
      await destination.analyze();
    }
  });
  if (ignored.size > 0) onNote(`Columns that were ignored: ${[...ignored].join(', ')}.`);
  return counts;
}
