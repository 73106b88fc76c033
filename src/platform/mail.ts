import { randomUUID } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { now, SECOND } from './clock.ts';
import type { Job } from './jobs.ts';
import { countMail, type Envelope } from './mail-bounds.ts';
import { enqueue, outboxJob, Undeliverable } from './outbox.ts';
import type { Platform } from './platform.ts';
import type { Settings } from './settings.ts';
import type { Work } from './work.ts';

export interface Content {
  subject: string;
  text: string;
  html: string;
}

interface Mail extends Content {
  to: string;
}

const KIND = 'mail';

/** The only way to send mail. Past a bound it throws `TooMuchMail`, and `compose` is never run. */
export async function queueMail(work: Work, envelope: Envelope, compose: () => Promise<Content>): Promise<void> {
  await countMail(work, envelope);
  await enqueue(work, KIND, { ...(await compose()), to: envelope.to });
}

export function mailJob(platform: Platform): Job {
  return outboxJob<Mail>(platform, KIND, (mail) => send(platform.settings, mail));
}

async function send(settings: Settings, mail: Mail): Promise<void> {
  const { createTransport } = await import('nodemailer');
  const message = { ...mail, from: settings.mailFrom, to: { name: '', address: mail.to } };
  if (settings.smtpUrl) {
    const timeouts = { connectionTimeout: 10 * SECOND, greetingTimeout: 10 * SECOND, socketTimeout: 30 * SECOND };
    // Otherwise a container greets as [127.0.0.1], which relays refuse.
    const { hostname } = new URL(settings.url);
    const name =
      new URL(settings.smtpUrl).searchParams.get('name') ?? (/\.[a-z]/.test(hostname) ? hostname : undefined);
    await createTransport({ url: settings.smtpUrl, name, ...timeouts })
      .sendMail(message)
      .catch((error: Error) => Promise.reject(isFinal(error) ? new Undeliverable(error.message) : error));
    return;
  }
  const composed = await createTransport({ streamTransport: true, buffer: true, newline: 'windows' }).sendMail(message);
  const folder = join(settings.dataDir, 'mail');
  const file = join(folder, `${now()}-${randomUUID()}`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  // Renamed into place, so that whoever watches the folder never reads half a mail.
  await writeFile(`${file}.part`, composed.message, { mode: 0o600 });
  await rename(`${file}.part`, `${file}.eml`);
}

/** A refused login, sender or right to relay is the operator's to mend, so the mail waits for that. */
function isFinal({ responseCode = 0, command, message }: Error & { responseCode?: number; command?: string }): boolean {
  const isAboutThisMail = responseCode >= 550 && responseCode <= 554 && ['RCPT TO', 'DATA'].includes(command ?? '');
  return isAboutThisMail && !/\b5\.7\.\d|relay(ing)? (access )?(denied|not)|to relay|authenticat/i.test(message);
}
