import { randomUUID } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DAY, HOUR, MINUTE, now, SECOND } from './clock.ts';
import type { Job } from './jobs.ts';
import type { Platform } from './platform.ts';
import type { Settings } from './settings.ts';
import type { Work } from './work.ts';

export interface Mail {
  to: string;
  subject: string;
  text: string;
  html: string;
}

interface QueuedMail {
  id: string;
  message: Buffer;
  attempts: number;
  created_at: number;
}

const JOB = 'mail';
const BATCH = 10;
const LEASE = 2 * MINUTE;
const GIVE_UP_AFTER = 2 * DAY;

/** Mail is queued in the change's own transaction, sealed because it carries links that grant access. */
export async function queueMail(work: Work, mail: Mail): Promise<void> {
  const id = randomUUID();
  const message = work.vault.seal(`mail ${id}`, JSON.stringify(mail));
  await work.db('mail_outbox').insert({ id, message, created_at: now(), next_attempt_at: now() });
  work.afterCommit(({ wakeups }) => wakeups.emit(JOB));
}

export function mailJob(platform: Platform): Job {
  return {
    name: JOB,
    interval: SECOND,
    async run() {
      const { rows } = await platform.db.raw<{ rows: QueuedMail[] }>(
        `UPDATE mail_outbox SET attempts = attempts + 1, next_attempt_at = :leaseEnd
         WHERE id = ANY (ARRAY(SELECT id FROM mail_outbox WHERE next_attempt_at <= :now
                               ORDER BY next_attempt_at LIMIT :batch FOR UPDATE SKIP LOCKED))
         RETURNING *`,
        { now: now(), leaseEnd: now() + LEASE, batch: BATCH },
      );
      await Promise.all(rows.map((queued) => attempt(platform, queued)));
      return rows.length === BATCH;
    },
  };
}

async function attempt({ db, vault, settings, log }: Platform, queued: QueuedMail): Promise<void> {
  const row = db('mail_outbox').where({ id: queued.id });
  try {
    await send(settings, queued, JSON.parse(vault.unseal(`mail ${queued.id}`, queued.message)));
  } catch (error) {
    if (now() - queued.created_at < GIVE_UP_AFTER) {
      log.warn({ err: error, mail_id: queued.id }, 'a mail could not be sent and will be tried again');
      await row.update({ next_attempt_at: now() + Math.min(HOUR, 5 * SECOND * 3 ** (queued.attempts - 1)) });
      return;
    }
    log.error({ err: error, mail_id: queued.id }, 'a mail could not be sent for two days and was dropped');
  }
  await row.delete();
}

async function send(settings: Settings, queued: QueuedMail, mail: Mail): Promise<void> {
  const { createTransport } = await import('nodemailer');
  const message = { ...mail, from: settings.mailFrom, to: { name: '', address: mail.to } };
  if (settings.smtpUrl) {
    const timeouts = { connectionTimeout: 10 * SECOND, greetingTimeout: 10 * SECOND, socketTimeout: 30 * SECOND };
    await createTransport({ url: settings.smtpUrl, ...timeouts }).sendMail(message);
    return;
  }
  const composed = await createTransport({ streamTransport: true, buffer: true, newline: 'windows' }).sendMail(message);
  const folder = join(settings.dataDir, 'mail');
  const file = join(folder, `${queued.created_at}-${queued.id}`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  // Renamed into place, so that whoever watches the folder never reads half a mail.
  await writeFile(`${file}.part`, composed.message, { mode: 0o600 });
  await rename(`${file}.part`, `${file}.eml`);
}
