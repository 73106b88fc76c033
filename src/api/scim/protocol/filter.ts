import { isStorable } from '../../../http/validate.ts';
import type { Attribute, ResourceType } from './attributes.ts';
import { quoted, ScimError } from './errors.ts';
import { attributeNamed, leafOf, type Path, pathAmong, pathIn } from './paths.ts';
import { booleanOf } from './values.ts';

/** The filters of RFC 7644, section 3.4.2.2. `a.b eq 1` is read as `a[b eq 1]`, so each node names one attribute. */
export type Filter =
  | { op: 'and' | 'or'; filters: Filter[] }
  | { op: 'not'; filter: Filter }
  | { op: 'within'; attribute: Attribute; filter: Filter }
  | { op: 'pr'; attribute: Attribute }
  | Comparison;

export interface Comparison {
  op: (typeof OPERATORS)[number];
  attribute: Attribute;
  /** A time is in Unix milliseconds. */
  value: string | boolean | number;
}

const OPERATORS = ['eq', 'ne', 'gt', 'ge', 'lt', 'le', 'co', 'sw', 'ew'] as const;
const MAX_LENGTH = 2000;
const MAX_TERMS = 20;
const MAX_DEPTH = 20;
// A quoted string, a bare word, or any other one character.
const TOKEN = /"(?:[^"\\]|\\.)*"|[^\s"()[\]]+|\S/g;

type Lookup = (name: string) => Path | undefined;

export function parseFilter(type: ResourceType, text: string): Filter {
  return parse(text, (name) => pathIn(type, name));
}

/** What stands between the brackets of `emails[type eq "work"]`. */
export function parseValueFilter(attribute: Attribute, text: string): Filter {
  return parse(text, inside(attribute));
}

function inside(attribute: Attribute): Lookup {
  return (name) => pathAmong(attribute.subAttributes, name);
}

function refuse(problem: string): never {
  throw new ScimError('invalidFilter', `The filter ${problem}.`);
}

function parse(text: string, outermost: Lookup): Filter {
  if (text.length > MAX_LENGTH) refuse(`must not pass ${MAX_LENGTH} characters`);
  const tokens: string[] = text.match(TOKEN) ?? [];
  let [terms, depth] = [0, 0];
  const take = (): string => tokens.shift() ?? refuse('ends too soon');
  const accept = (word: string): boolean => tokens[0]?.toLowerCase() === word && Boolean(take());

  const joined = (op: 'and' | 'or', lookup: Lookup): Filter => {
    const next = (): Filter => (op === 'or' ? joined('and', lookup) : term(lookup));
    const first = next();
    const filters = [first];
    while (accept(op)) filters.push(next());
    return filters.length > 1 ? { op, filters } : first;
  };
  const closedBy = (bracket: string, lookup: Lookup): Filter => {
    if (++depth > MAX_DEPTH) refuse(`must not nest more than ${MAX_DEPTH} deep`);
    const filter = joined('or', lookup);
    depth--;
    return accept(bracket) ? filter : refuse(`lacks a closing ${bracket}`);
  };
  const term = (lookup: Lookup): Filter => {
    if (accept('(')) return closedBy(')', lookup);
    if (++terms > MAX_TERMS) refuse(`must not have more than ${MAX_TERMS} terms`);
    if (accept('not')) return { op: 'not', filter: term(lookup) };
    const name = take().replace(/^\./, '');
    const path = lookup(name) ?? refuse(`names ${quoted(name)}, which is not an attribute`);
    const leaf = leafOf(path);
    if (!accept('[')) {
      const op = take().toLowerCase();
      return within(path.slice(0, -1), op === 'pr' ? present(leaf) : comparison(leaf, op, take()));
    }
    const entry = closedBy(']', inside(leaf));
    // Entra ID goes on with `.value eq "…"`, which is said of the same entry.
    return within(path, tokens[0]?.startsWith('.') ? { op: 'and', filters: [entry, term(inside(leaf))] } : entry);
  };

  const filter = joined('or', outermost);
  return tokens.length > 0 ? refuse(`has ${quoted(take())} where it should end`) : filter;
}

function within(outer: Attribute[], innermost: Filter): Filter {
  return outer.reduceRight<Filter>((filter, attribute) => ({ op: 'within', attribute, filter }), innermost);
}

function present(attribute: Attribute): Filter {
  const { subAttributes } = attribute;
  return subAttributes
    ? within([attribute], { op: 'or', filters: subAttributes.map(present) })
    : { op: 'pr', attribute };
}

function comparison(attribute: Attribute, word: string, token: string): Filter {
  const { name, type } = attribute;
  const op = OPERATORS.find((known) => known === word) ?? refuse(`has ${quoted(word)}, which is not an operator`);
  const isEquality = op === 'eq' || op === 'ne';
  if (token === 'null' && isEquality)
    return op === 'ne' ? present(attribute) : { op: 'not', filter: present(attribute) };
  if (type === 'complex') {
    const value = attributeNamed(attribute.subAttributes, 'value') ?? refuse(`must name a part of ${name}`);
    return within([attribute], comparison(value, op, token));
  }
  const text = literal(token);
  if (type === 'boolean') {
    const value = isEquality ? booleanOf(text) : undefined;
    return { op, attribute, value: value ?? refuse(`can only ask whether ${name} is true or false`) };
  }
  if (type !== 'dateTime') return { op, attribute, value: text };
  const time = /^\d{4}-\d\d-\d\dT/.test(text) ? Date.parse(text) : Number.NaN;
  if (Number.isNaN(time) || ['co', 'sw', 'ew'].includes(op)) refuse(`must compare ${name} with a whole ISO 8601 time`);
  return { op, attribute, value: time };
}

// A word without quotes is taken as it stands, since Entra ID's documentation has it send one.
function literal(token: string): string {
  if (!/^["()[\]]/.test(token)) return token;
  try {
    const text: string = JSON.parse(token);
    if (isStorable(text)) return text;
  } catch {}
  return refuse(`has ${quoted(token)} where a value should be`);
}
