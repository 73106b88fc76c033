import { invalidField } from '../../http/errors.ts';

// An escape could spell any of the others, so none is allowed.
const FORBIDDEN = /\\|<\/|<!--|@import|(?:url|src|image|image-set|expression)\s*\(|-moz-binding|javascript:/i;

/**
 * CSS that can fetch can report what is on the page, a character at a time, through attribute selectors.
 * This refuses every way of fetching; the pages' Content-Security-Policy stands behind it.
 */
export function checkCustomCss(css: string | null | undefined, field: string): void {
  const found = css?.match(FORBIDDEN)?.[0];
  if (found) throw invalidField(field, `must not contain "${found}": custom CSS may load nothing and has no escapes`);
}
