import type { JsonObject } from '../../../platform/json.ts';
import type { ResourceType } from './attributes.ts';
import { ScimError } from './errors.ts';
import { type Filter, parseFilter } from './filter.ts';
import { field } from './values.ts';

export interface Search {
  filter?: Filter;
  /** From 1. */
  startIndex: number;
  count: number;
}

export interface Found<Row> {
  total: number;
  rows: Row[];
}

const DEFAULT_COUNT = 100;
export const MAX_RESULTS = 200;

/** From a query or from the body of `/.search`. Numbers out of range are brought into it, as RFC 7644 asks. */
export function readSearch(type: ResourceType, parameters: JsonObject): Search {
  const integer = (name: string): number | undefined => {
    const value = field(parameters, name) ?? '';
    if (value === '') return undefined;
    if (typeof value !== 'object' && /^-?\d{1,15}$/.test(String(value))) return Number(value);
    throw new ScimError('invalidValue', `${name} must be a whole number.`);
  };
  const filter = field(parameters, 'filter') ?? '';
  if (typeof filter !== 'string') throw new ScimError('invalidFilter', 'filter must be one string.');
  return {
    filter: filter === '' ? undefined : parseFilter(type, filter),
    startIndex: Math.max(1, integer('startIndex') ?? 1),
    count: Math.min(MAX_RESULTS, Math.max(0, integer('count') ?? DEFAULT_COUNT)),
  };
}

export function listResponse(resources: object[], totalResults = resources.length, startIndex = 1): object {
  return {
    schemas: ['urn:ietf:params:scim:api:messages:2.0:ListResponse'],
    totalResults,
    startIndex,
    itemsPerPage: resources.length,
    Resources: resources,
  };
}
