import type { JsonObject } from '../../../platform/json.ts';
import type { Comparison, Filter } from './filter.ts';
import { fold } from './paths.ts';

type Value = Comparison['value'];

/** The values that everything matching the filter must have, by dotted name. */
export function equalities(filter: Filter): [string, Value][] {
  if (filter.op === 'eq') return [[filter.attribute.name, filter.value]];
  if (filter.op === 'and') return filter.filters.flatMap(equalities);
  if (filter.op !== 'within') return [];
  return equalities(filter.filter).map(([name, value]) => [`${filter.attribute.name}.${name}`, value]);
}

const HOLDS: Record<Comparison['op'], (held: string, wanted: string) => boolean> = {
  eq: (held, wanted) => held === wanted,
  ne: (held, wanted) => held !== wanted,
  gt: (held, wanted) => held > wanted,
  ge: (held, wanted) => held >= wanted,
  lt: (held, wanted) => held < wanted,
  le: (held, wanted) => held <= wanted,
  co: (held, wanted) => held.includes(wanted),
  sw: (held, wanted) => held.startsWith(wanted),
  ew: (held, wanted) => held.endsWith(wanted),
};

/** For one entry of a multi-valued attribute, which has nothing nested in it. */
export function matches(filter: Filter, entry: JsonObject): boolean {
  switch (filter.op) {
    case 'and':
      return filter.filters.every((each) => matches(each, entry));
    case 'or':
      return filter.filters.some((each) => matches(each, entry));
    case 'not':
      return !matches(filter.filter, entry);
    case 'within':
      return false;
    case 'pr':
      return entry[filter.attribute.name] !== undefined;
    default: {
      const { name, caseExact } = filter.attribute;
      const form = (value: unknown): string => (caseExact ? String(value) : fold(String(value)));
      return entry[name] === undefined ? filter.op === 'ne' : HOLDS[filter.op](form(entry[name]), form(filter.value));
    }
  }
}
