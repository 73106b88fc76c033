import { ApiError } from '../../http/errors.ts';
import { type Content, queueMail } from '../../platform/mail.ts';
import type { Envelope } from '../../platform/mail-bounds.ts';
import type { Locale } from '../../platform/messages.ts';
import { oneLine } from '../../platform/text.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { brandOf } from '../organizations/brand.ts';
import { displayName, type Organization } from '../organizations/model.ts';
import { isOperator } from '../organizations/super-admin.ts';
import { findUserByEmail } from '../users/model.ts';
import { builtIn } from './built-in.ts';
import type { LetterKind, Values } from './kinds.ts';
import { templatesOf } from './templates.ts';

export interface Letter {
  kind: LetterKind;
  locale: Locale;
  /** Whose brand it wears. */
  organization?: Organization | undefined;
  values: Values;
}

export const asSubject = (text: string): string => oneLine(text.replace(/\s+/g, ' ').trim(), 500);

/** `write` runs only if the mail is within its bounds. */
export function sendLetter(
  work: IssuerWork,
  envelope: Omit<Envelope, 'issuerId'>,
  write: () => Letter | Promise<Letter>,
): Promise<void> {
  return queueMail(work, { ...envelope, issuerId: work.issuer.id }, async () => {
    const letter = await write();
    const { kind, locale, organization } = letter;
    const brand = brandOf(work.issuer, organization);
    const values = {
      email: envelope.to,
      brand: brand.name,
      organization: organization && displayName(organization),
      ...letter.values,
    };
    const content =
      (await fromTemplate(work, envelope.to, { ...letter, values })) ?? builtIn(kind, locale, brand, values);
    return { ...content, subject: asSubject(content.subject) };
  });
}

async function fromTemplate(
  work: IssuerWork,
  to: string,
  { kind, locale, organization, values }: Letter,
): Promise<Content | undefined> {
  const template = await templatesOf(work).where({ kind, locale }).first();
  if (!template) return undefined;
  // Whoever writes a template can have it pass the link on, and that takes less than making an operator does.
  const user = await findUserByEmail(work, to);
  if ((kind === 'invitation' && organization?.is_super_admin) || (user && (await isOperator(work, user.id))))
    return undefined;
  try {
    return (await import('./liquid.ts')).renderLiquid(kind, template, values);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    // Not the cause, which may quote a value.
    work.log.warn({ issuer: work.issuer.id, kind, locale }, 'a mail template failed, so Muster’s own wording was sent');
    return undefined;
  }
}
