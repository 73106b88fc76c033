import type { Platform } from './platform.ts';

const SEALED_COLUMNS = `
  SELECT c.relname AS table, a.attname AS column,
         ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid AND attnum = ANY (i.indkey)) AS key
  FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid JOIN pg_index i ON i.indrelid = c.oid AND i.indisprimary
  WHERE a.atttypid = 'sealed'::regtype
  -- Last, so that an interrupted run still needs the fallback to start.
  ORDER BY c.relname = 'installation'`;

/** Moves every sealed value to the current secret, one row at a time, so it is safe beside running servers. */
export async function resealAll({ db, vault }: Platform): Promise<number> {
  const { rows: columns } = await db.raw<{ rows: { table: string; column: string; key: string[] }[] }>(SEALED_COLUMNS);
  let count = 0;
  for (const { table, column, key } of columns) {
    const places = key.map(() => '?').join(', ');
    for (let after: Buffer[] | undefined; ; ) {
      const page = db(table)
        .select(column, ...key)
        .whereNotNull(column)
        .orderBy(key)
        .limit(500);
      const rows: Record<string, Buffer>[] = await (after
        ? page.whereRaw(`(${key.join(', ')}) > (${places})`, after)
        : page);
      for (const row of rows) {
        const resealed = row[column] && vault.reseal(row[column]);
        // Matched on the old value too: one that a server has replaced meanwhile is left alone.
        if (resealed)
          count += await db(table)
            .where(row)
            .update({ [column]: resealed });
      }
      if (rows.length === 0) break;
      after = key.flatMap((name) => rows.at(-1)?.[name] ?? []);
    }
  }
  return count;
}
