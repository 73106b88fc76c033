import type { Knex } from 'knex';
import Type, { type TSchema } from 'typebox';
import type { IdPrefix } from '../platform/ids.ts';
import { Id, Nullable, optional, Shape } from './schema.ts';

const DEFAULT_LIMIT = 50;

export interface PageRequest {
  limit?: number;
  cursor?: string;
}

export interface Page<Item> {
  data: Item[];
  has_more: boolean;
  next_cursor: string | null;
}

/** The cursor is the last id seen, so it stays good when that row is deleted. */
export function paging(...prefixes: IdPrefix[]) {
  return optional({
    limit: Type.Integer({ minimum: 1, maximum: 100, default: DEFAULT_LIMIT }),
    cursor: Id(...prefixes),
  });
}

export function PageOf<Schema extends TSchema>(item: Schema) {
  return Shape({ data: Type.Array(item), has_more: Type.Boolean(), next_cursor: Nullable(Type.String()) });
}

/** `key` is an immutable column, which may be written `table.column`. */
export function pageBy<Row, Item>(
  key: string,
  rows: Knex.QueryBuilder,
  { limit, cursor }: PageRequest,
  present: (row: Row) => Item,
): Promise<Page<Item>> {
  if (cursor) rows.where(key, '>', cursor);
  return firstPage(rows.orderBy(key), limit, key.replace(/.*\./, ''), present);
}

export async function firstPage<Row, Item>(
  orderedRows: Knex.QueryBuilder,
  limit: number | undefined,
  cursorField: string,
  present: (row: Row) => Item,
): Promise<Page<Item>> {
  const size = limit ?? DEFAULT_LIMIT;
  const rows: (Row & Record<string, unknown>)[] = await orderedRows.limit(size + 1);
  const hasMore = rows.length > size;
  return {
    data: rows.slice(0, size).map((row) => present(row)),
    has_more: hasMore,
    next_cursor: hasMore ? String(rows[size - 1]?.[cursorField]) : null,
  };
}
