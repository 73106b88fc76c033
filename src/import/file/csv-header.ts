import { type Options, parse } from 'csv-parse/sync';
import { normalizeEmail } from '../../platform/addresses.ts';
import { SetupError } from '../../platform/setup-error.ts';
import { columnFor } from './columns.ts';
import { FIREBASE_COLUMNS, isFirebaseRow } from './firebase-csv.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED = 100;

// Not trimmed on the right, where the parser would refuse a name such as "Bob" Smith.
export const LENIENT: Options = { relax_quotes: true, relax_column_count: true, ltrim: true, record_delimiter: '\n' };

export interface Header {
  /** 0 for a file without one: a bare list of addresses, or Firebase's export. */
  line: number;
  delimiter: string;
  names: string[];
}

/** The parser leaves the quotes on a cell that has spaces after them. */
export function unquoted(cell: string): string {
  return (/^"(.*)"\s+$/s.exec(cell)?.[1] ?? cell).trim();
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { ...LENIENT, delimiter })[0]?.map(unquoted) ?? [];
  } catch {
    return [];
  }
}

/** The line and the delimiter that give the most columns we know, the address among them. Titles above give fewer. */
export function findHeader(head: string): Header {
  const lines = head.split('\n', LINES_SEARCHED);
  let best: (Header & { score: number }) | undefined;
  for (const [index, line] of lines.entries()) {
    if (line.length > 20_000) continue;
    for (const delimiter of DELIMITERS) {
      const names = cellsOf(line, delimiter);
      const columns = new Set(names.map(columnFor).filter(Boolean));
      // A row with an address in it is data, whatever its other cells say.
      if (!columns.has('email') || names.some(normalizeEmail)) continue;
      const score = columns.size + (names.length > 1 ? 0.5 : 0);
      if (score > (best?.score ?? 0)) best = { line: index + 1, delimiter, names, score };
    }
    if (best && line.includes('@')) break;
  }
  if (best) return best;
  const first = lines.find((line) => line.trim());
  if (first === undefined) throw new SetupError('The file is empty.');
  const delimiter = DELIMITERS.find((each) => isFirebaseRow(cellsOf(first, each)));
  if (delimiter) return { line: 0, delimiter, names: FIREBASE_COLUMNS };
  if (normalizeEmail(first.replace(/^\s*"|"\s*$/g, '')) && !first.includes('|')) {
    return { line: 0, delimiter: ',', names: ['email'] };
  }
  throw new SetupError(
    `The file is not JSON, and none of its first ${LINES_SEARCHED} lines is a CSV header with a column named "email".`,
  );
}
