import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { normalizeEmail } from '../platform/addresses.ts';
import { SECOND } from '../platform/clock.ts';
import type { Mail } from '../sdk/testing/types.ts';

const PATIENCE = 10 * SECOND;

/** Gives each mail in the folder once, to whoever asks for its address. */
export function mailReader(folder: string): (address: string) => Promise<Mail> {
  const parsed = new Map<string, Promise<{ to: string | undefined; mail: Mail }>>();
  const given = new Set<string>();

  async function parse(name: string): Promise<{ to: string | undefined; mail: Mail }> {
    const { default: PostalMime } = await import('postal-mime');
    const { to, subject = '', text = '' } = await PostalMime.parse(await readFile(join(folder, name)));
    // The last link, since an inviter's message comes before it.
    const [link, code] = [text.match(/https?:\/\/\S+/g)?.at(-1), /(?<![\w=-])\d{6}(?![\w-])/.exec(text)?.[0]];
    return { to: normalizeEmail(to?.[0]?.address ?? ''), mail: { subject, text, link, code } };
  }

  return async (address) => {
    for (const deadline = performance.now() + PATIENCE; performance.now() < deadline; await sleep(20)) {
      const names = await readdir(folder).catch(() => []);
      for (const name of names.filter((each) => each.endsWith('.eml')).sort()) {
        const reading = parsed.get(name) ?? parse(name);
        parsed.set(name, reading);
        const { to, mail } = await reading;
        if (given.has(name) || to !== normalizeEmail(address)) continue;
        given.add(name);
        return mail;
      }
    }
    throw new Error(`No new mail came for ${address}.`);
  };
}
