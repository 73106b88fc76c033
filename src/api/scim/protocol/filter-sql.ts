import type { Attribute } from './attributes.ts';
import { ScimError } from './errors.ts';
import type { Comparison, Filter } from './filter.ts';
import { fold } from './paths.ts';

/** Where in a query the attributes of a resource, or of one complex attribute, are found. Every value is SQL. */
export interface Place {
  /** Attributes that have a column of their own type. */
  columns?: Record<string, string>;
  /** The same, for text that is stored folded. */
  folded?: Record<string, string>;
  nested?: Record<string, Place>;
  /** A jsonb object with all the others. */
  json?: string;
  /** For a multi-valued attribute, its entries: a FROM list and a WHERE clause. */
  entries?: string;
}

type Bind = (value: Comparison['value']) => string;

const SYMBOLS = { eq: '=', ne: 'IS DISTINCT FROM', gt: '>', ge: '>=', lt: '<', le: '<=' };

/** Names in the SQL come from the attribute tables. The caller's values are only ever bound. */
export function filterSql(filter: Filter, place: Place): { sql: string; values: Record<string, Comparison['value']> } {
  const values: Record<string, Comparison['value']> = {};
  const bind: Bind = (value) => {
    const name = `value${Object.keys(values).length}`;
    values[name] = value;
    return `:${name}`;
  };
  return { sql: condition(filter, place, bind), values };
}

function condition(filter: Filter, place: Place, bind: Bind): string {
  switch (filter.op) {
    case 'and':
    case 'or':
      return `(${filter.filters.map((each) => condition(each, place, bind)).join(` ${filter.op} `)})`;
    case 'not':
      return `(${condition(filter.filter, place, bind)} IS NOT TRUE)`;
    case 'within': {
      const inner = place.nested?.[filter.attribute.name] ?? placeInside(place, filter.attribute, bind);
      const sql = condition(filter.filter, inner, bind);
      return inner.entries ? `EXISTS (SELECT FROM ${inner.entries} AND ${sql})` : sql;
    }
    case 'pr':
      return `(${columnOf(place, filter.attribute)} IS NOT NULL)`;
    default:
      return `(${compare(filter, place, bind)})`;
  }
}

function placeInside({ json }: Place, { name, multiValued }: Attribute, bind: Bind): Place {
  // Bound, because the colons in an extension's name would be read as parameters.
  const inner = `(${json}->CAST(${bind(name)} AS text))`;
  return multiValued ? { entries: `jsonb_array_elements(${inner}) entry WHERE true`, json: 'entry' } : { json: inner };
}

function columnOf({ columns, folded, json }: Place, { name, type, mutability }: Attribute): string {
  const own = columns?.[name] ?? folded?.[name];
  if (own) return own;
  if (!json || mutability === 'writeOnly') throw new ScimError('invalidFilter', `A filter cannot ask about ${name}.`);
  return type === 'boolean' ? `CAST(${json}->>'${name}' AS boolean)` : `(${json}->>'${name}')`;
}

function compare({ op, attribute, value }: Comparison, place: Place, bind: Bind): string {
  const isFolded = place.folded?.[attribute.name] !== undefined;
  const lowered = typeof value === 'string' && !isFolded && !attribute.caseExact;
  const form = (sql: string): string => (lowered ? `lower(${sql})` : sql);
  const held = form(columnOf(place, attribute));
  const wanted = form(bind(isFolded ? fold(String(value)) : value));
  if (op === 'co') return `strpos(${held}, ${wanted}) > 0`;
  if (op === 'sw') return `starts_with(${held}, ${wanted})`;
  if (op === 'ew') return `starts_with(reverse(${held}), reverse(${wanted}))`;
  return `${held} ${SYMBOLS[op]} ${wanted}`;
}
