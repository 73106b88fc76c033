import { invalidField } from '../../http/errors.ts';
import { isJsonObject, type JsonObject } from '../../platform/json.ts';
import { SetupError } from '../../platform/setup-error.ts';
import { columnFor } from './columns.ts';
import { JsonCursor } from './json-cursor.ts';
import type { Row, Rows } from './row.ts';
import { linesOf, MAX_RECORD, type Text } from './text.ts';

// A Keycloak organization is one record, with all its members.
const MAX_ORGANIZATION = 100 * MAX_RECORD;
const LISTS = ['users', 'members', 'data'];

/** An object that is not a user, but holds them. */
interface Wrapper {
  list?: string;
  realm?: string;
  openRegistration?: boolean;
}

function parse(text: string): JsonObject {
  let value: unknown;
  try {
    value = JSON.parse(text.trim());
  } catch {
    // The parser's own message quotes the text, which may hold a hash.
    throw invalidField('the record', 'is not valid JSON');
  }
  if (!isJsonObject(value)) throw invalidField('the record', 'must be a JSON object');
  return value;
}

function isUserLine(line = ''): boolean {
  try {
    return Object.keys(parse(line)).some((key) => columnFor(key) === 'email' || key === 'identifiers');
  } catch {
    return false;
  }
}

/** True even if the first lines are broken, as long as they do not open something that the later ones are inside. */
function isJsonLines(head: string): boolean {
  const lines = head.split('\n', 200).filter((line) => line.trim());
  return !/^\s*\[|[[{,]\s*$/.test(lines[0] ?? '') && lines.some(isUserLine);
}

async function* jsonLines(text: Text): AsyncGenerator<Row> {
  for await (const { line, content } of linesOf(text)) {
    if (content.trim()) yield { place: { line }, kind: 'user', fields: () => parse(content) };
  }
}

/** Looks through the first object, to tell a user from what holds users. */
async function wrapperIn(text: Text): Promise<Wrapper | undefined> {
  const cursor = new JsonCursor(text);
  const wrapper: Wrapper = {};
  try {
    if ((await cursor.peek()) === '[') await cursor.items().next();
    if ((await cursor.peek()) !== '{') return undefined;
    for await (const key of cursor.keys()) {
      if (columnFor(key) === 'email') return undefined;
      const next = await cursor.peek();
      if (next === '[' && LISTS.includes(key.toLowerCase())) wrapper.list ??= key;
      if (key === 'registrationAllowed') wrapper.openRegistration = next === 't';
      if (next === '"' && key === 'realm') wrapper.realm = (await cursor.read(1000)).slice(1, -1);
      else await cursor.skip();
    }
    return (wrapper.list ?? wrapper.realm) === undefined ? undefined : wrapper;
  } catch (error) {
    // Inside a list of users, a broken first record is reported as any other is.
    if (wrapper.list === undefined && wrapper.realm === undefined) return undefined;
    throw error;
  } finally {
    await cursor.close();
  }
}

/** Each value at the top of the file, or each item of it. Several may follow one another, as jq writes them. */
async function* outermost(cursor: JsonCursor): AsyncGenerator<number | undefined> {
  for (let next = await cursor.peek(); next; next = await cursor.peek()) {
    if (next === '[') yield* cursor.items();
    else if (next === '{') yield undefined;
    else throw await cursor.unexpected('an object or an array');
  }
}

async function* records(
  text: Text,
  kind: Row['kind'],
  { list, realm, openRegistration }: Wrapper = {},
): AsyncGenerator<Row> {
  const cursor = new JsonCursor(text);
  let lastLine = 0;
  const record = async (item: number | undefined): Promise<Row> => {
    await cursor.peek();
    const { line } = cursor;
    const place = line === lastLine ? { line, item } : { line };
    lastLine = line;
    const content = await cursor.read(kind === 'user' ? MAX_RECORD : MAX_ORGANIZATION);
    return { place, kind, realm, openRegistration, fields: () => parse(content) };
  };
  try {
    for await (const item of outermost(cursor)) {
      if (list === undefined) {
        yield await record(item);
        continue;
      }
      for await (const key of cursor.keys()) {
        if (key === list && (await cursor.peek()) === '[')
          for await (const inner of cursor.items()) yield await record(inner);
        else if (key !== 'realm' || realm === undefined) await cursor.skip();
        else if ((await cursor.read(1000)).slice(1, -1) !== realm) {
          throw new SetupError('The file holds several Keycloak realms. Export one, with --realm.');
        }
      }
    }
  } finally {
    await cursor.close();
  }
}

/** Undefined if the file is not JSON. */
export async function jsonRows(text: Text, head: string): Promise<Rows | undefined> {
  if (!/^\s*(\{\s*["'}\w/]|\[\s*[{\]["/]|\[\s*(null|\d+)\s*,|[[{]\s*$)/.test(head)) return undefined;
  if (isJsonLines(head)) return () => jsonLines(text);
  const wrapper = await wrapperIn(text);
  if (wrapper?.realm === undefined) return () => records(text, 'user', wrapper);
  // Users first, wherever they stand in the file, since organizations refer to them.
  return async function* () {
    yield* records(text, 'user', { ...wrapper, list: 'users' });
    yield* records(text, 'organization', { ...wrapper, list: 'organizations' });
  };
}
