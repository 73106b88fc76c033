import { DAY, HOUR, MINUTE, now, SECOND } from '../../platform/clock.ts';
import { dispatchJob } from '../../platform/dispatch.ts';
import type { Job } from '../../platform/jobs.ts';
import type { Platform } from '../../platform/platform.ts';
import { reading, transact } from '../../platform/work.ts';
import { type Watch, watchOf } from '../connections/watch.ts';
import { inWatched, refreshCertificates } from './refresh.ts';
import { warnOwners } from './warnings.ts';

const AT_ONCE = 4;
const LEASE = 5 * MINUTE;

type Due = Watch & { id: string };

const nextReading = ({ read_at, failure }: Watch): number => read_at + (failure ? HOUR : DAY);

/** Reads each SAML connection's metadata daily, or hourly while that fails, and warns its owners of what is coming. */
export function samlUpkeepJob(platform: Platform): Job {
  const { db } = platform;
  return dispatchJob<Due>(platform, {
    name: 'SAML upkeep',
    interval: 5 * SECOND,
    claim(underWay) {
      const due = db('saml_watches').where('due_at', '<=', now()).orderBy('due_at').select('issuer_id', 'org_id');
      return db('saml_watches')
        .whereIn(
          ['issuer_id', 'org_id'],
          due
            .limit(AT_ONCE - underWay.length)
            .forUpdate()
            .skipLocked(),
        )
        .update({ due_at: now() + LEASE })
        .returning<Due[]>(['*', 'org_id AS id']);
    },
    attempt: (due) => lookAfter(platform, due),
  });
}

async function lookAfter(platform: Platform, due: Due): Promise<void> {
  const before = (await inWatched(reading(platform), due, false))?.organization;
  if (before?.sso.saml?.metadata_url && nextReading(due) <= now()) await refreshCertificates(platform, before);
  await transact(platform, async (unscoped) => {
    const work = await inWatched(unscoped, due, true);
    const watch = await watchOf(unscoped.db, due).first();
    if (!watch) return;
    const told = work && (await warnOwners(work, watch));
    const due_at = work?.organization.sso.saml?.metadata_url ? nextReading(watch) : now() + DAY;
    await watchOf(unscoped.db, due).update({ ...told, due_at });
  });
}
