import type { Knex } from 'knex';
import { isStorable } from '../../http/validate.ts';
import type { Visit } from '../pages/page.ts';

const PAGE_SIZE = 25;
const LONGEST_FILTER = 320;

/** One page of rows, and the cursors of those beside it. */
export interface Listing<Row> {
  rows: Row[];
  before?: string;
  after?: string;
}

/** A value from the address, never from a form that was posted to it. */
export function filterOf({ ctx }: Visit, name: string): string {
  const value = new URLSearchParams(ctx.querystring).get(name)?.slice(0, LONGEST_FILTER).trim() ?? '';
  return isStorable(value) ? value : '';
}

export function choiceOf<Value extends string>(
  visit: Visit,
  name: string,
  values: readonly Value[],
): Value | undefined {
  return values.find((value) => value === filterOf(visit, name));
}

/** Pages by an immutable column, an id or a `position`, so the last page of 100,000 rows costs what the first does. */
export async function listing<Row extends object>(
  visit: Visit,
  query: Knex.QueryBuilder<Row, Row[]>,
  key: string,
  order: 'asc' | 'desc' = 'desc',
): Promise<Listing<Row>> {
  const column = key.replace(/.*\./, '');
  const [before, after] = ['before', 'after'].map((name) =>
    (column === 'position' ? /^\d{1,15}$/ : /^\w+$/).exec(filterOf(visit, name))?.at(0),
  );
  const cursor = before ?? after;
  const ascending = (order === 'asc') !== Boolean(before);
  const untyped: Knex.QueryBuilder = query.clone().clearOrder();
  if (cursor) untyped.where(key, ascending ? '>' : '<', cursor);
  const found: (Row & Record<string, unknown>)[] = await untyped
    .orderBy(key, ascending ? 'asc' : 'desc')
    .limit(PAGE_SIZE + 1);
  const hasMore = found.length > PAGE_SIZE;
  const rows = before ? found.slice(0, PAGE_SIZE).reverse() : found.slice(0, PAGE_SIZE);
  const edge = (index: number): string | undefined => rows.at(index)?.[column]?.toString() ?? cursor;
  return {
    rows,
    before: (before ? hasMore : after) ? edge(0) : undefined,
    after: before || hasMore ? edge(-1) : undefined,
  };
}
