import { containing, type Rows } from '../../platform/database.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { foldName } from './fields.ts';
import { type Organization, organizationsOf } from './model.ts';
import type { Status } from './schemas.ts';

interface Search {
  search?: string;
  status?: Status;
  sort?: 'name' | 'createdAt';
  order?: 'asc' | 'desc';
}

/** Newest first, or by name from A, unless told. */
export function searchOrganizations(work: IssuerWork, { search, status, sort, order }: Search): Rows<Organization> {
  const direction = order ?? (sort === 'name' ? 'asc' : 'desc');
  const organizations = organizationsOf(work);
  if (status) organizations.where({ status });
  const text = foldName(search ?? '');
  if (text) organizations.whereRaw('(name_key LIKE :pattern OR slug LIKE :pattern)', { pattern: containing(text) });
  if (text.length >= 3)
    organizations.whereRaw(`trigrams(coalesce(name_key, '') || ' ' || slug) @> trigrams(?)`, [text]);
  if (sort === 'name') organizations.orderBy('name_key', direction);
  return organizations.orderBy('id', direction);
}
