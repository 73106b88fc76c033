import { isJsonObject, type JsonObject } from '../../../platform/json.ts';
import type { Attribute } from './attributes.ts';
import { ScimError } from './errors.ts';
import { attributeNamed } from './paths.ts';

const MAX_LENGTH = 2000;

/** Entra ID writes "True" and "False". */
export function booleanOf(value: unknown): boolean | undefined {
  const word = typeof value === 'string' ? value.toLowerCase() : value;
  return word === true || word === 'true' ? true : word === false || word === 'false' ? false : undefined;
}

/** SCIM's own names, such as `Operations`, come in any case too. */
export function field(object: JsonObject, name: string): unknown {
  return Object.entries(object).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
}

export function requireObject(value: unknown, what: string): JsonObject {
  if (isJsonObject(value)) return value;
  throw new ScimError('invalidSyntax', `${what} must be a JSON object.`);
}

function refuse({ name }: Attribute, problem: string): never {
  throw new ScimError('invalidValue', `${name} ${problem}.`);
}

/** One value of the attribute, checked and with its names as the schema spells them. Null means that it has none. */
export function readValue(attribute: Attribute, value: unknown): unknown {
  if (value === null || value === '') return null;
  if (attribute.type === 'complex') return readComplex(attribute, value);
  if (attribute.type === 'boolean') return booleanOf(value) ?? refuse(attribute, 'must be true or false');
  if (typeof value !== 'string' && typeof value !== 'number') refuse(attribute, 'must be a string');
  const { maxLength = MAX_LENGTH } = attribute;
  return String(value).length > maxLength ? refuse(attribute, `must not pass ${maxLength} characters`) : String(value);
}

export function readEntries(attribute: Attribute, value: unknown): JsonObject[] {
  return [value]
    .flat()
    .map((entry) => readValue(attribute, entry))
    .filter(isJsonObject);
}

function readComplex(attribute: Attribute, value: unknown): JsonObject {
  const { subAttributes = [], multiValued } = attribute;
  const isReference = attributeNamed(subAttributes, 'value') !== undefined;
  // Entra ID gives a manager as a bare id, or as a list of one.
  const given = isReference && Array.isArray(value) && value.length === 1 ? value[0] : value;
  const parts = isReference && typeof given === 'string' ? { value: given } : given;
  if (!isJsonObject(parts)) refuse(attribute, multiValued ? 'must be a list of objects' : 'must be an object');
  const read: JsonObject = {};
  for (const [name, part] of Object.entries(parts)) {
    const sub = attributeNamed(subAttributes, name);
    if (sub && !sub.mutability) read[sub.name] = readValue(sub, part);
  }
  // A new manager does not keep the old one's name.
  if (!multiValued && 'value' in read) for (const { name } of subAttributes) read[name] ??= null;
  return read;
}

/** Drops all that has no value, and each entry that is left with only its labels. */
export function withoutEmpty(object: JsonObject): JsonObject {
  const saysSomething = (entry: JsonObject): boolean =>
    Object.keys(entry).some((name) => name !== 'type' && name !== 'primary');
  const kept: JsonObject = {};
  for (const [name, value] of Object.entries(object)) {
    const inner = isJsonObject(value) ? withoutEmpty(value) : value;
    const rest = Array.isArray(inner) ? inner.map(withoutEmpty).filter(saysSomething) : inner;
    const isEmpty = rest === undefined || rest === null || (typeof rest === 'object' && Object.keys(rest).length === 0);
    if (!isEmpty) kept[name] = rest;
  }
  return kept;
}
