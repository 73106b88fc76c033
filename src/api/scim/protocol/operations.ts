import { MEMBERS, type ResourceType } from './attributes.ts';
import { quoted, ScimError } from './errors.ts';
import type { Faults } from './faults.ts';
import { type Filter, parseValueFilter } from './filter.ts';
import { type Path, pathIn } from './paths.ts';
import { booleanOf, field, requireObject } from './values.ts';

interface Target {
  path: Path;
  /** Picks entries of the path's first attribute. */
  filter?: Filter;
}

/** One change to one attribute. POST, PUT and every form of PATCH are read into a list of these. */
export interface Operation extends Target {
  op: (typeof OPS)[number];
  value: unknown;
}

const OPS = ['add', 'replace', 'remove'] as const;
// authentik sends one for each member of a group.
const MAX_OPERATIONS = 10_000;

export function readResource(type: ResourceType, body: unknown, faults: Faults): Operation[] {
  return bounded(eachAttribute(type, 'replace', requireObject(body, 'The body'), faults), faults);
}

export function readPatch(type: ResourceType, body: unknown, faults: Faults): Operation[] {
  const operations = field(requireObject(body, 'The body'), 'Operations');
  if (!Array.isArray(operations) || operations.length === 0) {
    throw new ScimError('invalidSyntax', 'Operations must be a list of one or more operations.');
  }
  const read = bounded(operations, faults).flatMap((each) => faults.attempt(() => readOperation(type, each, faults)));
  return bounded(read, faults);
}

export function isOnMembers({ path }: Operation): boolean {
  return path[0] === MEMBERS;
}

/** A leaver must lose their access whatever else is wrong with the request, since a directory would only repeat it. */
export function deactivates(operations: Operation[]): boolean {
  const last = operations.findLast(({ path }) => path[0].name === 'active');
  return last?.op !== 'remove' && booleanOf(last?.value) === false;
}

function bounded<Item>(operations: Item[], faults: Faults): Item[] {
  if (operations.length > MAX_OPERATIONS) {
    faults.note(new ScimError('tooMany', `A request can have ${MAX_OPERATIONS} operations at most.`));
  }
  return operations;
}

function readOperation(type: ResourceType, input: unknown, faults: Faults): Operation[] {
  const operation = requireObject(input, 'An operation');
  const [word, path, value] = ['op', 'path', 'value'].map((name) => field(operation, name));
  const op = OPS.find((known) => typeof word === 'string' && known === word.toLowerCase());
  if (!op) throw new ScimError('invalidSyntax', 'op must be add, replace or remove.');
  if (op !== 'remove' && value === undefined) throw new ScimError('invalidValue', `To ${op} takes a value.`);
  if (path === undefined || path === null || path === '') {
    if (op === 'remove') throw new ScimError('noTarget', 'To remove takes a path.');
    return eachAttribute(type, op, requireObject(value, 'With no path, the value'), faults);
  }
  if (typeof path !== 'string') throw new ScimError('invalidPath', 'path must be a string.');
  const target = targetOf(type, path);
  // A customer's own extension must not fail the rest of the request.
  if (!target && isForeign(type, path)) return [];
  if (!target) throw new ScimError('invalidPath', `${quoted(path)} is not an attribute of a ${type.name}.`);
  if (target.path.some(({ mutability }) => mutability === 'readOnly')) {
    throw new ScimError('mutability', `${quoted(path)} is read-only.`);
  }
  return target.path[0].mutability === 'writeOnly' ? [] : [{ op, ...target, value }];
}

// What is unknown, read-only or a password is passed over. Entra ID writes whole paths as keys here.
function eachAttribute(type: ResourceType, op: Operation['op'], attributes: object, faults: Faults): Operation[] {
  return bounded(Object.entries(attributes), faults).flatMap(([name, value]) =>
    faults.attempt(() => {
      if (name === type.schema.id) return eachAttribute(type, op, requireObject(value, name), faults);
      const target = targetOf(type, name);
      return target?.path.every(({ mutability }) => !mutability) ? [{ op, ...target, value }] : [];
    }),
  );
}

function targetOf(type: ResourceType, text: string): Target | undefined {
  const [open, close] = [text.indexOf('['), text.lastIndexOf(']')];
  const isFiltered = open >= 0 && close > open;
  const path = pathIn(type, isFiltered ? text.slice(0, open) + text.slice(close + 1) : text);
  if (!path || !isFiltered) return path && { path };
  return path[0].multiValued ? { path, filter: parseValueFilter(path[0], text.slice(open + 1, close)) } : undefined;
}

function isForeign({ schema, extensions }: ResourceType, path: string): boolean {
  const starts = (prefix: string): boolean => path.toLowerCase().startsWith(prefix.toLowerCase());
  return starts('urn:') && ![schema, ...extensions].some(({ id }) => starts(id));
}
