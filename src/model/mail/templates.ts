import { randomInt } from 'node:crypto';
import Type, { type Static } from 'typebox';
import { found } from '../../http/errors.ts';
import { Choice, Shape, Time } from '../../http/schema.ts';
import { recordEvent } from '../../journal/record.ts';
import { HOUR, nextVersion, now } from '../../platform/clock.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import type { Content } from '../../platform/mail.ts';
import { formatDate, formatTime, LOCALES, type Locale } from '../../platform/messages.ts';
import { newSecret } from '../../platform/secrets.ts';
import { getIssuer, type IssuerWork, issuerUrl, settingsOf } from '../issuers/model.ts';
import { brandOf } from '../organizations/brand.ts';
import { builtInTemplate } from './built-in.ts';
import { LETTER_KINDS, type LetterKind, type Values, valueNames } from './kinds.ts';

const Liquid = (maxLength: number) => Type.String({ minLength: 1, maxLength, description: 'In Liquid.' });
const content = { subject: Liquid(500), text: Liquid(20_000), html: Liquid(50_000) };

export const MailContent = Shape(content);

export const MailTemplate = Shape(
  {
    kind: Choice(LETTER_KINDS),
    locale: Choice(LOCALES),
    ...content,
    custom: Type.Boolean({ description: 'False while Muster’s own wording is in use.' }),
    variables: Type.Array(Type.String()),
    updated_at: Time,
  },
  { title: 'MailTemplate' },
);
export type MailTemplate = Static<typeof MailTemplate>;

type Stored = Omit<MailTemplate, 'custom' | 'variables'>;

export function templatesOf({ db, issuer }: IssuerWork): Rows<Stored> {
  return rowsOf<Stored>(db, 'mail_templates', { issuer_id: issuer.id });
}

/** The operator's, or else Muster's own. It has no row to lock, so changes take turns on the issuer's. */
export async function getTemplate(
  work: IssuerWork,
  params: { kind?: string; locale?: string },
  lock = false,
): Promise<MailTemplate> {
  const kind = found(
    LETTER_KINDS.find((each) => each === params.kind),
    'kind of mail',
  );
  const locale = found(
    LOCALES.find((each) => each === params.locale),
    'locale',
  );
  if (lock) await getIssuer(work, work.issuer.id, true);
  return presentTemplate(work, kind, locale, await templatesOf(work).where({ kind, locale }).first());
}

export function presentTemplate(
  { issuer }: IssuerWork,
  kind: LetterKind,
  locale: Locale,
  stored?: Stored,
): MailTemplate {
  const { subject, text, html } = stored ?? builtInTemplate(kind, locale, brandOf(issuer));
  const updated_at = stored?.updated_at ?? issuer.created_at;
  return { kind, locale, subject, text, html, custom: Boolean(stored), variables: valueNames(kind), updated_at };
}

/** With made-up values, and a link that opens nothing. Refuses a template that could not be sent. */
export async function renderSample(
  work: IssuerWork,
  { kind, locale }: MailTemplate,
  template: Content,
): Promise<Content> {
  const { issuer, settings } = work;
  const hasCode = kind === 'code' || settingsOf(issuer).mailed_codes;
  const sample: Values = {
    link: `${issuerUrl(settings, issuer.id)}/sample?token=${newSecret('hex')}`,
    code: hasCode ? String(randomInt(100_000, 1_000_000)) : undefined,
    email: 'ada@example.com',
    new_email: 'ada@example.org',
    requester: 'grace@example.com',
    brand: brandOf(issuer).name,
    organization: 'Acme',
    inviter: 'Grace',
    message: 'Welcome aboard.',
    provider: 'Google',
    expires: formatTime(locale, now() + HOUR),
    date: formatDate(locale, now()),
  };
  const { renderLiquid } = await import('./liquid.ts');
  // The link must not depend on a value that some mails lack.
  renderLiquid(kind, { ...template, subject: kind }, { ...sample, inviter: null, message: null, code: null });
  return renderLiquid(kind, template, sample);
}

export async function saveTemplate(
  work: IssuerWork,
  before: MailTemplate,
  { subject, text, html }: Content,
): Promise<MailTemplate> {
  const { kind, locale } = before;
  const stored = { kind, locale, subject, text, html, updated_at: nextVersion(before) };
  await renderSample(work, before, stored);
  await work
    .db('mail_templates')
    .insert({ issuer_id: work.issuer.id, ...stored })
    .onConflict(['issuer_id', 'kind', 'locale'])
    .merge();
  await recordEvent(work, 'mail-template.updated', { kind, locale });
  return presentTemplate(work, kind, locale, stored);
}

export async function resetTemplate(work: IssuerWork, { kind, locale, custom }: MailTemplate): Promise<void> {
  if (!custom) return;
  await templatesOf(work).where({ kind, locale }).delete();
  await recordEvent(work, 'mail-template.deleted', { kind, locale });
}
