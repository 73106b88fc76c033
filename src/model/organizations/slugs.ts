import { randomBytes } from 'node:crypto';
import { invalidField } from '../../http/errors.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { organizationsOf } from './model.ts';

const GRAMMAR = /^(?=.{3,63}$)[a-z][a-z0-9]*(?:-[a-z0-9]+)*$/;
const RESERVED = ['api', 'auth', 'admin', 'platform', 'docs', 'www', 'mail'];
const LETTERS: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ð: 'd', þ: 'th' };

export function spell(text: string): string {
  const slug = text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\p{M}'’]/gu, '')
    .replace(/[^a-z0-9]/g, (character) => LETTERS[character] ?? '-')
    .replace(/-+/g, '-')
    .slice(0, 50)
    .replace(/^-|-$/g, '');
  if (slug === '') return `org-${randomBytes(4).toString('hex')}`;
  if (/^\d/.test(slug)) return `org-${slug}`;
  return slug.length < 3 || RESERVED.includes(slug) ? `${slug}-org` : slug;
}

/** A slug close to the text that is valid and that nobody in the issuer has. */
export async function freeSlug(work: IssuerWork, text: string): Promise<string> {
  const base = spell(text);
  const candidates = [base, ...Array.from({ length: 8 }, (_, index) => `${base}-${index + 2}`)];
  const taken = await organizationsOf(work).whereIn('slug', candidates).pluck('slug');
  return candidates.find((slug) => !taken.includes(slug)) ?? `${base}-${randomBytes(4).toString('hex')}`;
}

export function isSlug(text: string): boolean {
  return GRAMMAR.test(text) && !RESERVED.includes(text);
}

export async function requireSlug(work: IssuerWork, typed: string): Promise<string> {
  const slug = typed.toLowerCase();
  if (isSlug(slug)) return slug;
  const problem = RESERVED.includes(slug)
    ? 'is a reserved word'
    : 'must be 3 to 63 letters, digits and single hyphens, starting with a letter and not ending in a hyphen';
  throw invalidField('slug', `${problem}; try "${await freeSlug(work, typed)}"`);
}
