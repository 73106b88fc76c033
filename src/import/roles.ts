import { hash } from 'node:crypto';
import { invalidField } from '../http/errors.ts';
import { isRole } from '../model/roles/scopes.ts';
import { isJsonObject } from '../platform/json.ts';
import { asList, asText } from './values.ts';
import { orWarn, type Warning } from './warnings.ts';

const MAX_SCOPES = 100;
const MAX_LENGTH = 100;

// What a scope cannot hold, and a percent sign that would pass for an escape.
const TO_ESCAPE = /[^\x21\x23-\x5b\x5d-\x7e]+|%(?=[0-9A-F]{2})/g;
const BLANK_ENDS = /^[\s\u200b\u200e\u200f\u2060]+|(?<![\s\u200b\u200e\u200f\u2060])[\s\u200b\u200e\u200f\u2060]+$/g;

/**
 * Percent-encoding can be undone, so two roles never become one scope, whichever files they come in, and none becomes
 * `owner` or `admin`. A hyphen for each space would promise neither.
 */
export function scopeFor(role: string): string {
  const scope = role.replace(TO_ESCAPE, (text) => encodeURIComponent(text.toWellFormed()));
  return scope.length <= MAX_LENGTH ? scope : `${scope.slice(0, MAX_LENGTH - 17)}~${hash('sha256', role).slice(0, 16)}`;
}

function namesIn(value: unknown, separator: RegExp, warnings: Warning[]): string[] {
  // An item of a list is one role, or "Sales, Admin" would make an admin.
  const isList = typeof value !== 'string' || /^\s*[[{]/.test(value);
  const read = (item: unknown): string[] => {
    // Auth0 lists a member's roles as objects.
    const name = isJsonObject(item) ? item.name : item;
    const text = asText(name, 'role');
    if (text === undefined) throw invalidField('role', 'must have a name');
    // As it was written, since tidying could make two names alike.
    const written = typeof name === 'string' ? name.normalize('NFC') : text;
    return (isList ? [written] : written.split(separator)).map((word) => word.replace(BLANK_ENDS, '')).filter(Boolean);
  };
  const items = orWarn(warnings, 'role_dropped', () => asList(value, 'role')) ?? [];
  return items.flatMap((item) => orWarn(warnings, 'role_dropped', () => read(item)) ?? []);
}

/** Undefined where no role is stated. Roles that cannot be read give none, since the default might be more. */
export function readScopes(roles: unknown[], scopes: unknown[], warnings: Warning[]): string[] | undefined {
  const warned = warnings.length;
  const names = new Set([
    // A role is not split at spaces, or "Billing Admin" would make an admin.
    ...roles.flatMap((value) => namesIn(value, /[,;|]/, warnings)),
    ...scopes.flatMap((value) => namesIn(value, /[,;|\s]/, warnings)),
  ]);
  if (names.size === 0) return warnings.length > warned ? [] : undefined;
  const kept = new Set<string>();
  for (const name of names) {
    const word = name.toLowerCase();
    const scope = isRole(word) ? word : scopeFor(name);
    kept.add(scope);
    // "Admin" is how people write `admin`, and is worth a word only where both are there.
    if (scope === name || (isRole(word) && !names.has(word))) continue;
    warnings.push({
      kind: 'role_renamed',
      cause: `has the role "${name.slice(0, 200)}", which becomes the scope ${scope}`,
    });
  }
  const all = [...kept];
  if (all.length <= MAX_SCOPES) return all;
  warnings.push({ kind: 'role_dropped', cause: `has more than ${MAX_SCOPES} roles (the last are not imported)` });
  return [...all.filter(isRole), ...all.filter((scope) => !isRole(scope))].slice(0, MAX_SCOPES);
}

/** The scopes that these roles are read as. */
export function readNamedAsRoles(roles: unknown[]): string[] {
  return readScopes(roles, [], [])?.filter((scope) => !isRole(scope)) ?? [];
}
