import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { invalidField } from '../../http/errors.ts';
import type { JsonObject } from '../../platform/json.ts';
import { SetupError } from '../../platform/setup-error.ts';
import { columnFor, meansNoIfBlank } from './columns.ts';
import { findHeader, type Header, LENIENT, unquoted } from './csv-header.ts';
import { FIREBASE_COLUMNS, firebaseCells } from './firebase-csv.ts';
import type { Row, Rows } from './row.ts';
import { countLineEnds, linesOf, MAX_RECORD, type Text, tooLong } from './text.ts';

interface Parsed {
  record: string[];
  raw: string;
}

// What databases and spreadsheets write for nothing. Taken as a name, it would put strangers in one organization.
const NOTHING = /^(NULL|null|\\N|#?N\/A|#NV|#N\/[BD]|n\/a|-)$/;

/** An Argon2 or scrypt hash has commas, and whoever wrote the file may not have quoted it. */
function withHashesJoined(cells: string[]): string[] {
  const joined: string[] = [];
  for (const cell of cells) {
    if (/^[a-z]=\d/.test(cell) && /\$[a-z]+=[\d,a-z=]*\d$/.test(joined.at(-1)?.slice(-50) ?? ''))
      joined.push(`${joined.pop()},${cell}`);
    else joined.push(cell);
  }
  return joined;
}

/** Spare cells that are empty are usually harmless, but `Acme, Inc.` before an empty last cell leaves one too. */
function hasCommaInText(raw: string): boolean {
  const bare = raw.replace(/"[^"]*"/g, 'x');
  return /[^\s,], [^\s,]/.test(bare) && /[^\s,],[^\s,]/.test(bare);
}

function fieldsOf(given: string[], raw: string, { names, delimiter }: Header, emailAt: number): JsonObject {
  const cells = names === FIREBASE_COLUMNS ? firebaseCells(given, raw) : withHashesJoined(given);
  const spare = cells?.slice(names.length) ?? [];
  if (!cells || spare.some(Boolean) || (spare.length > 0 && delimiter === ',' && hasCommaInText(raw))) {
    throw invalidField(
      'the row',
      'has more cells than the header; put a cell that holds the delimiter in double quotes',
    );
  }
  // Auth0 puts an apostrophe before every text, and others before whatever looks like a formula.
  const guard = cells[emailAt]?.startsWith("'") ? /^'/ : /^'(?=[=+@$-])/;
  const fields = new Map<string, string>();
  for (const index of names.keys()) {
    const value = (cells[index] ?? '').replace(guard, '').replace(/^="(.*)"$/, '$1');
    const name = names[index] || `column ${index + 1}`;
    if (value === '' || NOTHING.test(value)) {
      if (meansNoIfBlank(columnFor(name))) fields.set(name, '');
      continue;
    }
    // A second column of one name keeps its value, under a name that means the same.
    fields.set(fields.has(name) && columnFor(name) ? name + ' '.repeat(index) : name, value);
  }
  return Object.fromEntries(fields);
}

function hasStrayQuote(cells: string[], { names, delimiter }: Header): boolean {
  return cells.some((cell) => /\n.*@/.test(cell) && cell.split(delimiter).length >= names.length);
}

// They are not read as rows after all: a user who had typed them into a name could make themselves an owner.
function* linesTakenIn(raw: string, first: number): Generator<Row> {
  const lines = raw.trimEnd().split('\n');
  for (const [index, content] of lines.entries()) {
    const cause =
      index === 0
        ? `has a stray quote, which takes in the lines up to ${first + lines.length - 1}`
        : `is taken in by the stray quote on line ${first}`;
    const fields = (): never => {
      throw invalidField('the row', cause);
    };
    if (content.trim()) yield { place: { line: first + index }, kind: 'user', fields };
  }
}

// What stands above the header is kept from the parser, since a title need not be valid CSV.
async function* below(text: Text, header: Header): AsyncGenerator<string> {
  let piece = '';
  for await (const { line, content } of linesOf(text)) {
    if (line > header.line) piece += `${content}\n`;
    if (piece.length < 16_000) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}

async function* records(text: Text, header: Header): AsyncGenerator<Row> {
  const emailAt = header.names.findIndex((name) => columnFor(name) === 'email');
  // Counted as the parser goes, so that a failure is placed where its record began.
  const starts: number[] = [];
  let nextLine = header.line + 1;
  const parser = parse({
    ...LENIENT,
    delimiter: header.delimiter,
    max_record_size: MAX_RECORD,
    raw: true,
    on_record(parsed, { raw = '' }) {
      starts.push(nextLine);
      nextLine += countLineEnds(raw);
      return parsed;
    },
  });
  try {
    for await (const { record, raw } of pipeline(below(text, header), parser, () => {}) as AsyncIterable<Parsed>) {
      const place = { line: starts.shift() ?? nextLine };
      const cells = record.map(unquoted);
      // Files that were joined end to end repeat their header.
      if (!cells.some(Boolean) || cells[emailAt] === header.names[emailAt]) continue;
      if (hasStrayQuote(cells, header)) yield* linesTakenIn(raw, place.line);
      else yield { place, kind: 'user', fields: () => fieldsOf(cells, raw, header, emailAt) };
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === 'CSV_MAX_RECORD_SIZE') throw tooLong(nextLine, MAX_RECORD);
    const cause = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is opened and never closed' : error.code;
    throw new SetupError(`Line ${nextLine} is not valid CSV: ${cause}.`);
  }
}

export function csvRows(text: Text, head: string, note: (text: string) => void): Rows {
  const header = findHeader(head);
  const above = head.split('\n', Math.max(0, header.line - 1));
  if (above.some((line) => line.includes('@')))
    note(`The header is line ${header.line}. What is above it is not imported.`);
  return () => records(text, header);
}
