import type { IssuerWork } from '../model/issuers/model.ts';
import { Admissions } from '../model/memberships/add-many.ts';
import { Accounts } from './accounts.ts';
import { applyEntry } from './apply.ts';
import { History } from './history.ts';
import { Organizations } from './organizations.ts';
import type { Reading } from './readings.ts';
import { type Counts, causeOf, NOTHING_YET, type Remark } from './report.ts';

export interface Outcome {
  counts: Counts;
  remarks: Remark[];
}

/** Reads what the rows touch, applies them in memory one by one, and writes the result with a few statements. */
export async function importBatch(work: IssuerWork, readings: Reading[], startId: string): Promise<Outcome> {
  const entries = readings.flatMap(({ entry }) => entry ?? []);
  const history = await History.of(work, entries);
  // Organizations are locked before users, as in every other change.
  const named = entries.flatMap(({ joinings }) => joinings.map(({ organization }) => organization));
  const organizations = await Organizations.named(work, named, startId);
  const emails = new Set([...entries.flatMap(({ person }) => person?.email ?? []), ...history.emails]);
  const accounts = await Accounts.at(work, [...emails]);
  const admissions = new Admissions(work);
  const batch = { work, history, organizations, accounts, admissions };

  const counts = { ...NOTHING_YET };
  const remarks: Remark[] = [];
  for (const reading of readings) {
    const { place, entry } = reading;
    const who = entry?.person?.email ?? entry?.username;
    const remark = (kind: Remark['kind'], cause: string): void => {
      counts[kind === 'refused' ? 'refused' : 'warnings']++;
      remarks.push({ ...place, kind, ...(who && { who }), cause });
    };
    if (!entry) {
      remark('refused', reading.cause);
      continue;
    }
    try {
      const warnings = [...entry.warnings];
      const effect = await applyEntry(batch, entry, warnings);
      if (effect) counts[effect]++;
      for (const warning of warnings) remark('warning', warning);
    } catch (error) {
      remark('refused', causeOf(error));
    }
  }

  await organizations.save();
  await accounts.save(work);
  await admissions.save();
  await history.save(work);
  counts.organizationsCreated = organizations.created;
  counts.membershipsCreated = admissions.count;
  return { counts, remarks };
}
