import { isJsonObject, type JsonObject } from '../../../platform/json.ts';
import type { ResourceType } from './attributes.ts';
import { ScimError } from './errors.ts';
import { pathIn } from './paths.ts';
import { field } from './values.ts';

/** What `attributes` and `excludedAttributes` ask for, each as a list of paths by name. */
export interface Projection {
  only?: string[][];
  except?: string[][];
}

const MAX_NAMES = 100;

export function readProjection(type: ResourceType, parameters: JsonObject): Projection {
  const paths = (parameter: string): string[][] | undefined => {
    const given = field(parameters, parameter);
    if (!given) return undefined;
    const names = [given].flat().flatMap((list) => (typeof list === 'string' ? list.split(',') : [undefined]));
    if (names.length > MAX_NAMES || !names.every((name) => name !== undefined)) {
      throw new ScimError('invalidValue', `${parameter} must be a list of ${MAX_NAMES} names at most.`);
    }
    const known = names.map((name) => pathIn(type, name.trim())).filter((path) => path !== undefined);
    return names.length > 0 ? known.map((path) => path.map(({ name }) => name)) : undefined;
  };
  return { only: paths('attributes'), except: paths('excludedAttributes') };
}

/** Whether any of this attribute will be shown, so that a costly one need not be read. */
export function shows({ only, except }: Projection, name: string): boolean {
  const isExcluded = except?.some(([first, sub]) => first === name && !sub);
  return !isExcluded && (only?.some(([first]) => first === name) ?? true);
}

export function project(type: ResourceType, resource: JsonObject, { only, except }: Projection): JsonObject {
  let shown = resource;
  if (only) shown = select(shown, only, true);
  if (except) shown = select(shown, except, false);
  const extensions = type.extensions.map(({ id }) => id).filter((id) => id in shown);
  return { schemas: [type.schema.id, ...extensions], id: resource.id, ...shown };
}

function select(object: JsonObject, paths: string[][], keep: boolean): JsonObject {
  const selected: JsonObject = {};
  for (const [name, value] of Object.entries(object)) {
    const inner = paths.filter(([first]) => first === name).map((path) => path.slice(1));
    const isNamed = inner.some((path) => path.length === 0);
    if (inner.length === 0 || isNamed) {
      if (isNamed === keep) selected[name] = value;
      continue;
    }
    const parts = [value]
      .flat()
      .filter(isJsonObject)
      .map((part) => select(part, inner, keep));
    const left = parts.filter((part) => Object.keys(part).length > 0);
    if (left.length > 0) selected[name] = Array.isArray(value) ? left : left[0];
  }
  return selected;
}
