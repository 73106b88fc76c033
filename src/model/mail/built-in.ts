import type { Content } from '../../platform/mail.ts';
import { type Locale, translator } from '../../platform/messages.ts';
import { renderTemplate } from '../../platform/templates.ts';
import type { Brand } from '../branding/brand.ts';
import { describeKind, type LetterKind, type Values, valueNames } from './kinds.ts';

type Optional = (name: string, markup: string) => string;

/** Muster's own wording, in one shape for every kind, as text and as HTML. */
export function builtIn(
  kind: LetterKind,
  locale: Locale,
  brand: Brand,
  values: Values,
  optional: Optional = (_, markup) => markup,
): Content {
  const { messages, footnote: footnoteKey } = describeKind(kind);
  const known = { ...values, time: values.expires } as Record<string, string>;
  const t = (key: string): string => translator(locale)(key, known);
  const [subject, action, footnote] = [t(messages[0]), t(messages[2]), t(footnoteKey)];
  const lead = t(values.inviter ? 'invitation.leadFrom' : messages[1]);
  const { link, code, message } = values;
  const codeLabel = t('mail.code.label');
  const text = [
    `${lead}\n\n`,
    message && optional('message', `${message.replace(/^/gm, '> ')}\n\n`),
    code && optional('code', `${codeLabel}\n${code}\n\n`),
    `${action}:\n${link}\n\n${footnote}\n`,
  ];
  const parts = { locale, brand, subject, lead, message, code, codeLabel, action, link, footnote, optional };
  return { subject, text: text.filter(Boolean).join(''), html: renderTemplate('model/mail/letter', parts) };
}

/** The same as a Liquid template, for an operator to start from. */
export function builtInTemplate(kind: LetterKind, locale: Locale, brand: Brand): Content {
  const placeholders = Object.fromEntries(valueNames(kind).map((name) => [name, `{{ ${name} }}`]));
  const optional: Optional = (name, markup) => `{% if ${name} %}${markup}{% endif %}`;
  return builtIn(kind, locale, { ...brand, name: '{{ brand }}' }, { ...placeholders, inviter: undefined }, optional);
}
