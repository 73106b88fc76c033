import { DEAD_SIGNAL_ROWS } from '../api/signals/model.ts';
import { orderEvents } from '../journal/events.ts';
import { expireInvitations } from '../model/invitations/changes.ts';
import { type Issuer, inIssuer } from '../model/issuers/model.ts';
import { findOrganization } from '../model/organizations/model.ts';
import { HAS_LIVE_TOKENS } from '../model/sessions/model.ts';
import { FAILURES_KEPT_FOR } from '../model/sso/failures.ts';
import { DAY, now, SECOND } from '../platform/clock.ts';
import type { Job } from '../platform/jobs.ts';
import { MAIL_COUNTS_FOR } from '../platform/mail-bounds.ts';
import type { Platform } from '../platform/platform.ts';
import { transact } from '../platform/work.ts';

const BATCH = 1000;
const RESTORABLE_FOR = 30 * DAY;

/** Each table, and what makes a row of it dead. Nothing depends on the sweep for its expiry. */
const DEAD_ROWS: Record<string, string> = {
  access_tokens: 'expires_at <= :now',
  single_use_tokens: 'expires_at <= :now',
  grants: 'expires_at <= :now',
  sessions: `expires_at <= :now AND NOT ${HAS_LIVE_TOKENS}`,
  links: 'expires_at <= :now',
  mailed_codes: 'wrong_guesses = 0 AND expires_at <= :now',
  join_requests: `status <> 'pending' AND updated_at <= :purgeBefore`,
  spent_values: 'expires_at <= :now',
  sso_setup_links: 'expires_at <= :now',
  sso_attempts: 'expires_at <= :now',
  sso_conflicts: 'expires_at <= :now',
  provider_failures: `failed_at <= CAST(:now AS bigint) - ${FAILURES_KEPT_FOR}`,
  saml_answers: 'expires_at <= :now',
  oidc_records: 'expires_at <= :now',
  sign_in_failures: 'expires_at <= :now',
  sent_mail: `sent_at <= CAST(:now AS bigint) - ${MAIL_COUNTS_FOR}`,
  idempotency_keys: 'expires_at <= :now',
  signing_keys: 'retires_at <= :now',
  ...DEAD_SIGNAL_ROWS,
  events: 'created_at <= :forgetBefore',
  users: 'deleted_at <= :purgeBefore',
  issuers: 'deleted_at <= :purgeBefore',
};

export function sweeperJob(platform: Platform): Job {
  return { name: 'sweeper', interval: 5 * SECOND, run: () => sweep(platform) };
}

/** One small batch from each table, so that no lock is held for long. Resolves to true when there is more. */
export async function sweep(platform: Platform): Promise<boolean> {
  const more = [await orderEvents(platform.db), await recordExpiredInvitations(platform)];
  for (const [table, dead] of Object.entries(DEAD_ROWS)) {
    const { rowCount } = await platform.db.raw<{ rowCount: number }>(
      `DELETE FROM ${table} WHERE ctid = ANY (ARRAY(SELECT ctid FROM ${table} WHERE ${dead} LIMIT ${BATCH} FOR UPDATE SKIP LOCKED))`,
      {
        now: now(),
        purgeBefore: now() - RESTORABLE_FOR,
        forgetBefore: now() - platform.settings.eventRetentionDays * DAY,
      },
    );
    more.push(rowCount === BATCH);
  }
  return more.includes(true);
}

async function recordExpiredInvitations(platform: Platform): Promise<boolean> {
  const due: (Issuer & { org_id: string })[] = await platform
    .db('invitations')
    .join('issuers', 'issuers.id', 'invitations.issuer_id')
    .where({ status: 'pending', deleted_at: null })
    .where('expires_at', '<=', now())
    .select('issuers.*', 'org_id')
    .limit(20);
  for (const { org_id, ...issuer } of due) {
    await transact(platform, async (unscoped) => {
      const work = inIssuer(unscoped, issuer);
      const organization = await findOrganization(work, { id: org_id }, true);
      if (organization) await expireInvitations({ ...work, organization });
    });
  }
  return due.length > 0;
}
