import type { IssuerWork } from '../model/issuers/model.ts';
import { Admissions } from '../model/memberships/add-many.ts';
import { Accounts } from './accounts.ts';
import { applyEntry, type Findings } from './apply.ts';
import { Catalogue } from './catalogue.ts';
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
  const batch = { work, history, organizations, accounts, admissions, catalogue: await Catalogue.of(work) };

  const counts = { ...NOTHING_YET };
  const applied: [Reading, Findings][] = [];
  for (const reading of readings) {
    if (!reading.entry) {
      applied.push([reading, { warnings: [], refusals: [reading.cause] }]);
      continue;
    }
    const findings: Findings = {
      warnings: batch.catalogue.withoutRenamings(reading.entry.warnings, reading.entry.joinings),
      refusals: [],
    };
    try {
      const effect = await applyEntry(batch, reading.entry, findings);
      if (effect) counts[effect]++;
      if (reading.entry.person)
        findings.refusals = findings.refusals.map((cause) => `${cause} (only the membership is refused)`);
      applied.push([reading, findings]);
    } catch (error) {
      applied.push([reading, { warnings: [], refusals: [causeOf(error)] }]);
    }
  }

  await organizations.save();
  await accounts.save(work);
  await admissions.save();
  await history.save(work);
  // Only now, since saving settles the slugs and may warn of them.
  const remarks = applied.flatMap(([reading, findings]) => remarksOn(reading, findings));
  for (const { kind } of remarks) counts[kind === 'refused' ? 'refused' : 'warnings']++;
  counts.organizationsCreated = organizations.created;
  counts.membershipsCreated = admissions.count;
  return { counts, remarks };
}

function remarksOn({ place, entry }: Reading, { warnings, refusals }: Findings): Remark[] {
  const who = entry?.person?.email ?? entry?.username;
  const about = { ...place, ...(who && { who }) };
  const remarks = warnings.map(({ kind, cause }): Remark => ({ ...about, kind: 'warning', warning: kind, cause }));
  if (refusals.length > 0) remarks.push({ ...about, kind: 'refused', cause: [...new Set(refusals)].join('; ') });
  return remarks;
}
