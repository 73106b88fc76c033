import { queueMail } from '../../platform/mail.ts';
import type { Envelope } from '../../platform/mail-bounds.ts';
import type { Locale } from '../../platform/messages.ts';
import { renderTemplate } from '../../platform/templates.ts';
import type { Work } from '../../platform/work.ts';
import type { Brand } from './brand.ts';

/** Every mail that Muster sends has this one shape, as text and as HTML. */
interface Letter {
  brand: Brand;
  locale: Locale;
  subject: string;
  lead: string;
  /** Someone else's words, set apart from ours. */
  quote?: string | null;
  action: { label: string; url: string };
  footnote: string;
}

export function sendLetter(work: Work, envelope: Envelope, write: () => Letter | Promise<Letter>): Promise<void> {
  return queueMail(work, envelope, async () => {
    const letter = await write();
    const { subject, lead, quote, action, footnote } = letter;
    const text = [lead, quote?.replace(/^/gm, '> '), `${action.label}:\n${action.url}`, footnote];
    return {
      subject: subject.replace(/\s+/g, ' '),
      text: `${text.filter(Boolean).join('\n\n')}\n`,
      html: renderTemplate('model/branding/letter', letter),
    };
  });
}
