import { domainToASCII } from 'node:url';

const LABEL = /^[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?$/;
const ATOM = /^[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+$/u;

/** The one form in which a domain is stored and compared: lower case, in ASCII. Undefined if it is no domain. */
export function normalizeDomain(input: string): string | undefined {
  const text = input.trim().replace(/\.$/, '');
  // The URL parser would cut these off or decode them, and so accept something other than what was typed.
  if (/[\s/\\?#%:@]/.test(text)) return undefined;
  const domain = domainToASCII(text);
  const labels = domain.split('.');
  const valid = domain.length <= 253 && labels.length > 1 && labels.every((label) => LABEL.test(label));
  return valid && !/\.\d+$/.test(domain) ? domain : undefined;
}

/** The one form in which an email address is stored and compared. Undefined if it is no address. */
export function normalizeEmail(input: string): string | undefined {
  const [typedLocal, typedDomain, ...rest] = input.trim().split('@');
  if (!typedLocal || !typedDomain || rest.length > 0 || /^\s/.test(typedDomain)) return undefined;
  const local = typedLocal.toLowerCase().normalize('NFC');
  const domain = normalizeDomain(typedDomain);
  if (!domain || local.length > 64 || !local.split('.').every((atom) => ATOM.test(atom))) return undefined;
  const email = `${local}@${domain}`;
  return email.length <= 254 ? email : undefined;
}

export function domainOf(email: string): string {
  return email.slice(email.lastIndexOf('@') + 1);
}

export const LOOK_ALIKE =
  'must not have full-width, styled or invisible characters or mixed alphabets, which pass for another address';

/** Refused for a new account only, since those that are stored must go on working. */
export function isLookAlike(email: string): boolean {
  // Thai and Lao write "am" with a letter that NFKC would take apart.
  const letters = email.replace(/[\u0e33\u0eb3]/g, '');
  const mixesAlphabets = /\p{sc=Latin}[\p{sc=Cyrillic}\p{sc=Greek}]|[\p{sc=Cyrillic}\p{sc=Greek}]\p{sc=Latin}/u.test(
    email,
  );
  return (
    mixesAlphabets ||
    letters.normalize('NFKC') !== letters.normalize('NFC') ||
    /\p{Default_Ignorable_Code_Point}/u.test(email)
  );
}
