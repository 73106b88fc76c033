// Letters whose other cases do not all lead back to them.
const KIN = ['σςΣ', 'iIıİ', 'ßẞ'];

function spellings(letter: string): string {
  const kin = KIN.find((family) => family.includes(letter)) ?? '';
  const cases = [letter, letter.toLowerCase(), letter.toUpperCase(), ...kin].filter((each) => [...each].length === 1);
  const points = [...new Set(cases)].map((each) => `\\U${each.codePointAt(0)?.toString(16).padStart(8, '0')}`);
  return `[${points.join('')}]`;
}

/**
 * A condition, and its values, that finds this text anywhere in an SQL expression, in any case. ILIKE knows only the
 * cases of the database's locale, which may be ASCII's alone.
 */
export function holding(expression: string, text: string): [sql: string, values: string[]] {
  const letters = text.normalize('NFC').match(/ss|./gisu) ?? [];
  const pattern = letters.map((letter) =>
    /^(ss|ß)$/iu.test(letter) ? `(${spellings('ß')}|[sS][sS])` : spellings(letter),
  );
  // Normalizing each row is costly, and changes nothing that plain letters could match.
  const searched = /^[ -~]*$/.test(text) ? expression : `normalize(${expression})`;
  return [`(${searched}) ~ ?`, [pattern.join('')]];
}
