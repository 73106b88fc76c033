import { invalidField } from '../http/errors.ts';
import { isJsonObject, type JsonObject } from '../platform/json.ts';

/** A cell is always text and a JSON field may be anything, so each value is read for what it means. */

// Spreadsheets write TRUE and FALSE in their own language.
const YES = /^(true|t|yes|y|1(\.0)?|x|on|ja|oui|s[ií]|wahr|vrai|verdadero|verdadeiro|vero|waar)$/i;
const NO = /^(false|f|no|n|0(\.0)?|off|nein|nee|non|falsch|faux|falso|onwaar)$/i;

// Two ids that were rounded alike, or two formulas that failed, would put strangers in one organization.
const ROUNDED = /^\d[\d.,]*e\+\d+$/i;
const FAILED =
  /^(#[¡¿]?(REF|BEZUG|VALUE|VALEUR|VALOR|WERT|NAME|NOM|NOMBRE|NUM|ZAHL|DIV\/0|NULL|SPILL|CALC|ERROR)[!?]|#{5,}|Err:5\d\d)$/;

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '');
}

export function asText(value: unknown, field: string): string | undefined {
  if (isBlank(value)) return undefined;
  if (typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER) return String(value);
  if (typeof value !== 'string') throw invalidField(field, 'must be text');
  const text = value.replace(/[\u200b\u200e\u200f\u2060\ufeff]/g, '').replace(/\s+/g, ' ');
  if (/\p{Cc}/u.test(text)) throw invalidField(field, 'must not contain control characters');
  if (ROUNDED.test(text.trim())) throw invalidField(field, 'was rounded by a spreadsheet; format its column as text');
  if (FAILED.test(text.trim())) throw invalidField(field, 'holds a spreadsheet’s error in place of a value');
  return text.trim().normalize('NFC') || undefined;
}

export function asBoolean(value: unknown, field: string): boolean | undefined {
  if (typeof value === 'boolean') return value;
  const text = typeof value === 'object' && value !== null ? '?' : asText(value, field);
  if (text === undefined) return undefined;
  if (YES.test(text) || NO.test(text)) return YES.test(text);
  throw invalidField(field, 'must be true or false');
}

/** For a field that may be a flag, a secret or a list, where all that counts is whether there is something. */
export function isNo(value: unknown): boolean {
  if (typeof value === 'object') return Object.keys(value ?? {}).length === 0;
  return isBlank(value) || NO.test(String(value).trim()) || value === '[]';
}

/** A cell holds an object or a list as JSON. */
function unpacked(value: unknown, field: string): unknown {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value;
  try {
    return JSON.parse(value);
  } catch {
    throw invalidField(field, 'is not valid JSON');
  }
}

export function asObject(value: unknown, field: string): JsonObject | undefined {
  if (isBlank(value)) return undefined;
  const object = unpacked(value, field);
  if (!isJsonObject(object)) throw invalidField(field, 'must be a JSON object');
  return object;
}

export function asList(value: unknown, field: string): unknown[] {
  return [unpacked(value, field)].flat().filter((item) => !isBlank(item));
}
