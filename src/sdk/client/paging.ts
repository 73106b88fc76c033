type Query = Record<string, unknown>;

/** A page of any list. A user's own organizations come as a bare array, which says nothing of what follows. */
export type AnyPage = unknown[] | { data: unknown[]; next_cursor?: string | null; pagination?: { totalPages: number } };

/** Every item from the query's own place on. A page is fetched only when the one before it has been used up. */
export async function* everyItem(read: (query: Query) => Promise<AnyPage>, first: Query = {}): AsyncGenerator<unknown> {
  for (let query: Query | undefined = first; query; ) {
    const page: AnyPage = await read(query);
    yield* Array.isArray(page) ? page : page.data;
    query = nextQuery(query, page);
  }
}

function nextQuery(query: Query, page: AnyPage): Query | undefined {
  const number = Number(query.page ?? 1);
  const following = { ...query, page: number + 1 };
  if (Array.isArray(page)) return page.length > 0 ? following : undefined;
  if (page.pagination) return number < page.pagination.totalPages ? following : undefined;
  return page.next_cursor ? { ...query, cursor: page.next_cursor } : undefined;
}
