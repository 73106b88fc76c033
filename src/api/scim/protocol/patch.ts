import { isDeepStrictEqual } from 'node:util';
import { type JsonObject, jsonBytes, mergePatch } from '../../../platform/json.ts';
import type { ResourceType } from './attributes.ts';
import { ScimError } from './errors.ts';
import { equalities, matches } from './filter-logic.ts';
import type { Operation } from './operations.ts';
import { fold, leafOf } from './paths.ts';
import { readEntries, readValue, withoutEmpty } from './values.ts';

// Together these bound the work of one request.
const MAX_CHANGES = 100;
const MAX_ENTRIES = 50;
const MAX_BYTES = 16_384;

/** RFC 7644, section 3.5.2. Returns a new resource, which has all that its type requires. */
export function applyOperations(type: ResourceType, resource: JsonObject, operations: Operation[]): JsonObject {
  if (operations.length > MAX_CHANGES) {
    throw new ScimError('tooMany', `A request can change ${MAX_CHANGES} attributes at most.`);
  }
  let result = resource;
  for (const operation of operations) {
    result = apply(result, operation);
    if (jsonBytes(result) > MAX_BYTES)
      throw new ScimError('invalidValue', `The attributes must not pass ${MAX_BYTES} bytes.`);
  }
  result = withoutEmpty(result);
  for (const { name, required } of type.attributes) {
    if (required && !String(result[name] ?? '').trim()) throw new ScimError('invalidValue', `${name} is required.`);
  }
  return result;
}

function apply(resource: JsonObject, operation: Operation): JsonObject {
  const { op, path, filter } = operation;
  const [{ name, multiValued }, sub] = path;
  if (!multiValued) {
    const value = op === 'remove' ? null : readValue(leafOf(path), operation.value);
    return mergePatch(resource, path.reduceRight((inner, step) => ({ [step.name]: inner }), value) as JsonObject);
  }
  const before = (resource[name] ?? []) as JsonObject[];
  const after = bounded(name, filter || sub ? changeEntries(before, operation) : changeList(before, operation));
  const primary = after.find((entry) => entry.primary && !before.includes(entry));
  const demoted = (entry: JsonObject): boolean => Boolean(primary && entry.primary && entry !== primary);
  return { ...resource, [name]: after.map((entry) => (demoted(entry) ? { ...entry, primary: false } : entry)) };
}

function bounded(name: string, entries: JsonObject[]): JsonObject[] {
  if (entries.length <= MAX_ENTRIES) return entries;
  throw new ScimError('invalidValue', `${name} can have ${MAX_ENTRIES} entries at most.`);
}

function changeList(held: JsonObject[], { op, path: [attribute], value = null }: Operation): JsonObject[] {
  const given = bounded(attribute.name, readEntries(attribute, value)).map(withoutEmpty);
  if (op === 'replace') return given;
  if (op === 'add') return [...held, ...given.filter((entry) => !held.some((old) => isDeepStrictEqual(old, entry)))];
  const identity = (entry: JsonObject): unknown => (typeof entry.value === 'string' ? fold(entry.value) : entry);
  const named = given.map(identity);
  const isNamed = (old: unknown): boolean => named.some((each) => isDeepStrictEqual(each, old));
  return value === null ? [] : held.filter((old) => !isNamed(identity(old)));
}

function changeEntries(held: JsonObject[], { op, path: [attribute, sub], filter, value }: Operation): JsonObject[] {
  const isPicked = (entry: JsonObject): boolean => !filter || matches(filter, entry);
  const given = op === 'remove' ? null : readValue(sub ?? attribute, value);
  if (given === null && !sub) return held.filter((entry) => !isPicked(entry));
  const change = sub ? { [sub.name]: given } : (given as JsonObject);
  if (given === null || held.some(isPicked)) {
    return held.map((entry) => (isPicked(entry) ? mergePatch(entry, change) : entry));
  }
  // Entra ID sets `emails[type eq "work"].value` whether or not there is such an entry, so the filter makes one.
  const [made = {}] = readEntries(attribute, Object.fromEntries(filter ? equalities(filter) : []));
  if (!isPicked(made)) throw new ScimError('noTarget', `No entry of ${attribute.name} matches the filter.`);
  return [...held, mergePatch(made, change)];
}
