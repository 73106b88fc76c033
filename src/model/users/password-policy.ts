/** After NIST SP 800-63B: a length, a list of what is easy to guess, and no rules of composition. */

export const PASSWORD_LENGTH = { min: 8, max: 256 };

export const PASSWORD_PROBLEMS = {
  too_short: `must have at least ${PASSWORD_LENGTH.min} characters`,
  too_long: `must have at most ${PASSWORD_LENGTH.max} characters`,
  guessable: 'is too easy to guess: it is common, a pattern, or made from the address or the service’s name',
};

let common: Promise<Set<string>> | undefined;

/** `context` has the words that an attacker would try first for this account, such as its address. */
export async function passwordProblem(
  password: string,
  context: string[],
): Promise<keyof typeof PASSWORD_PROBLEMS | undefined> {
  const { length } = [...password];
  if (length < PASSWORD_LENGTH.min) return 'too_short';
  if (length > PASSWORD_LENGTH.max) return 'too_long';
  const folded = password.normalize('NFKC').toLowerCase();
  common ??= import('@zxcvbn-ts/language-common').then(
    ({ dictionary }) => new Set(dictionary['passwords-common'].filter((word) => word.length >= PASSWORD_LENGTH.min)),
  );
  return (await common).has(folded) || isPattern(folded) || isFromContext(folded, context) ? 'guessable' : undefined;
}

function isPattern(password: string): boolean {
  const steps = new Set(
    [...password.slice(1)].map((_, index) => password.charCodeAt(index + 1) - password.charCodeAt(index)),
  );
  return /^(.{1,4})\1+$/su.test(password) || steps.size === 1;
}

function isFromContext(password: string, context: string[]): boolean {
  const letters = (text: string): string => text.toLowerCase().replace(/\P{L}/gu, '');
  const words = context.flatMap((text) => [text, text.split('@')[0] ?? '']).map(letters);
  return letters(password) !== '' && words.includes(letters(password));
}
