import type { ApiError, Problem } from '../../http/errors.ts';
import { type Locale, messagesUnder, translator } from '../../platform/messages.ts';

/** Why a form was refused: in a sentence, and field by field where fields are at fault. */
export interface Refusal {
  message: string;
  problems: Problem[];
}

export function describeRefusal(locale: Locale, error: ApiError): Refusal {
  const problems = (error.extras.details ?? []).map(({ path, message }) => ({
    path,
    message: translateRefusal(locale, message.replace(/^must be (integer|number)\b.*/, 'must be a whole number')),
  }));
  return { message: translateRefusal(locale, error.message), problems };
}

/** The rules refuse in English. The catalogue's `refusal.` messages repeat their words, which is how one is found. */
export function translateRefusal(locale: Locale, message: string): string {
  for (const [key, english] of messagesUnder('refusal.')) {
    const pattern = english.replace(/[.*+?^$()|[\]\\]/g, '\\$&').replace(/\{(\w+)\}/g, '(?<$1>.+?)');
    const match = new RegExp(`^${pattern}$`).exec(message);
    if (match) return translator(locale)(key, match.groups);
  }
  return message;
}
