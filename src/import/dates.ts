import { invalidField } from '../http/errors.ts';
import { SECOND } from '../platform/clock.ts';
import { asBoolean, asText } from './values.ts';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

function yearMonthDay(text: string, field: string): number[] {
  const month = MONTHS.indexOf(/[a-z]{3}/i.exec(text)?.[0].toLowerCase() ?? '') + 1;
  const parts = text.match(/\d+/g) ?? [];
  const yearAt = parts.findIndex((part) => part.length === 4);
  const [first = 0, second = 0] = parts.toSpliced(yearAt, 1).map(Number);
  const year = Number(parts[yearAt]);
  if (parts.length !== (month ? 2 : 3)) return [];
  if (month) return [year, month, first];
  if (yearAt === 0 || second > 12 || first === second) return [year, first, second];
  // Nobody who writes dates with full stops puts the month first.
  if (first > 12 || text.includes('.')) return [year, second, first];
  throw invalidField(field, 'could have the day or the month first; write it as YYYY-MM-DD');
}

/** A spreadsheet rewrites dates in its own way. OpenID Connect wants YYYY-MM-DD, or a year alone. */
export function isoDate(text: string, field: string): string {
  if (/^\d{4}$/.test(text)) return text;
  const [year = Number.NaN, month = 0, day = 0] = yearMonthDay(text.replace(/[T ]0?0:00\b.*$/, ''), field);
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1) throw invalidField(field, 'must be a date, written as YYYY-MM-DD');
  return date.toISOString().slice(0, 10);
}

// What databases and scripts write where there is no time.
const NEVER = /^(none|nil|null|never|nat|false|0|-infinity|000[01]-0[01]-0[01].*|1970-01-01([T ]00:00:00.*)?)$/i;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(?:\.\d+)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$/i;

/** For a column such as `deleted_at`, which holds a time or a flag once the thing has happened. */
export function hasHappened(value: unknown, field: string): boolean {
  const text = typeof value === 'boolean' ? String(value) : asText(value, field);
  if (text === undefined || NEVER.test(text)) return false;
  return /\d.*\d.*\d/.test(text) || asBoolean(text, field) === true;
}

function momentOf(text: string, field: string): number {
  if (/^\d{9,10}$/.test(text)) return Number(text) * SECOND;
  if (/^\d{12,15}$/.test(text)) return Number(text);
  const [, day, time, hours = '+00', minutes = '00'] = ISO_TIME.exec(text) ?? [];
  if (day) return Date.parse(`${day}T${time}${hours}:${minutes}`);
  const date = text.replace(/[T ,]+\d\d?:\d\d.*$/, '');
  const [, first = '', second = '', year] = /^(\d\d?)[/-](\d\d?)[/-](\d{4})$/.exec(date) ?? [];
  // The later reading has the larger number for its month.
  const isAmbiguous = year && Number(first) <= 12 && Number(second) <= 12;
  const later = `${year}-${[first, second].sort((one, other) => Number(other) - Number(one)).join('-')}`;
  return Date.parse(`${isoDate(isAmbiguous ? later : date, field)}T23:59:59Z`);
}

/** The latest time that a value can mean, in Unix milliseconds. One that names no zone is in UTC. */
export function latestMoment(value: unknown, field: string): number {
  const text = value === false ? undefined : asText(value, field);
  if (text === undefined || NEVER.test(text)) return Number.NEGATIVE_INFINITY;
  if (/^(infinity|forever)$/i.test(text)) return Number.POSITIVE_INFINITY;
  const moment = /^\d{4}$/.test(text) ? Number.NaN : momentOf(text, field);
  if (Number.isNaN(moment)) throw invalidField(field, 'must be a date, written as YYYY-MM-DD');
  return moment;
}
