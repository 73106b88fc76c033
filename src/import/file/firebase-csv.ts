/** The CSV of `firebase auth:export`, which has no header. */

const PROVIDERS = ['google', 'facebook', 'twitter', 'github'];

export const FIREBASE_COLUMNS = [
  ...['localId', 'email', 'emailVerified', 'passwordHash', 'salt', 'displayName', 'photoUrl'],
  ...PROVIDERS.flatMap((provider) => Array<string>(4).fill(`${provider}.com identity`)),
  ...['createdAt', 'lastSignedInAt', 'phoneNumber', 'disabled', 'customAttributes'],
];

const LAST = FIREBASE_COLUMNS.length - 1;

export function isFirebaseRow(cells: string[]): boolean {
  // Older exports end at the phone number.
  return cells.length >= LAST - 1 && /^(.+@.+)?$/.test(cells[1] ?? '') && /^(true|false)$/i.test(cells[2] ?? '');
}

/**
 * Some versions leave the JSON in the last cell unquoted. Undefined for a row that a comma has shifted, where `disabled`
 * would be read from the wrong cell.
 */
export function firebaseCells(cells: string[], raw: string): string[] | undefined {
  const [last = '', ...spare] = cells.slice(LAST);
  if (!last.startsWith('{')) return last || spare.some(Boolean) ? undefined : cells.slice(0, LAST);
  const json = spare.some(Boolean) ? raw.slice(raw.indexOf(last), raw.lastIndexOf('}') + 1) : last;
  return [...cells.slice(0, LAST), json];
}
