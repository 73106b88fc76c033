import type { Knex } from 'knex';
import Type, { type TSchema } from 'typebox';
import { countOf } from '../platform/database.ts';
import { optional, Shape } from './schema.ts';

/** Paging by number, for people: the self-service and Admin APIs. The Core API pages by cursor. */

const DEFAULT_SIZE = 20;
const Size = Type.Integer({ minimum: 1, maximum: 100, default: DEFAULT_SIZE });

export const numbering = optional({
  page: Type.Integer({ minimum: 1, maximum: 1_000_000, default: 1 }),
  pageSize: Size,
  limit: Type.Integer({ ...Size, description: 'Another name for pageSize.' }),
});

export interface PageNumber {
  page?: number;
  pageSize?: number;
  limit?: number;
}

export interface NumberedPage<Item> {
  data: Item[];
  pagination: { total: number; page: number; pageSize: number; totalPages: number };
}

const Pagination = Shape(
  { total: Type.Integer(), page: Type.Integer(), pageSize: Type.Integer(), totalPages: Type.Integer() },
  { title: 'Pagination' },
);

export function NumberedPageOf<Schema extends TSchema>(item: Schema) {
  return Shape({ data: Type.Array(item), pagination: Pagination });
}

/** The rows must be in an order that has no ties. */
export async function numberedPage<Row, Item>(
  orderedRows: Knex.QueryBuilder,
  { page = 1, limit = DEFAULT_SIZE, pageSize = limit }: PageNumber,
  present: (row: Row) => Item | Promise<Item>,
): Promise<NumberedPage<Item>> {
  const total = await countOf(orderedRows);
  const rows: Row[] = await orderedRows.offset((page - 1) * pageSize).limit(pageSize);
  const data: Item[] = [];
  for (const row of rows) data.push(await present(row));
  return { data, pagination: { total, page, pageSize, totalPages: Math.ceil(total / pageSize) } };
}
