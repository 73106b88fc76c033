import { MEMBERS } from './attributes.ts';
import { ScimError } from './errors.ts';
import type { Faults } from './faults.ts';
import type { Filter } from './filter.ts';
import type { Operation } from './operations.ts';
import { readEntries } from './values.ts';

/** What the operations on `members` come to, worked out without reading the group. */
export interface MemberPlan {
  wanted: string[];
  unwanted: string[];
  /** Whether everyone who is not wanted leaves. */
  clears: boolean;
}

export function planMembers(operations: Operation[], faults: Faults): MemberPlan {
  const isWanted = new Map<string, boolean>();
  let clears = false;
  for (const { op, path, filter, value = null } of operations) {
    if (path.length > 1 || (filter && op !== 'remove')) {
      faults.note(
        new ScimError('invalidPath', 'Members are added and removed whole, and only a removal takes a filter.'),
      );
      continue;
    }
    const entries = value === null || value === '' ? [] : [value].flat();
    const named = filter ? idsPickedBy(filter, faults) : entries.flatMap((entry) => faults.attempt(() => idsIn(entry)));
    // A list of which nothing can be read does not say that the group is empty.
    if (entries.length > 0 && named.length === 0) continue;
    // Entra ID names those to remove in the value, where the standard alone would have the group emptied.
    if (op === 'replace' || (op === 'remove' && !filter && value === null)) {
      clears = true;
      isWanted.clear();
    }
    for (const id of named) isWanted.set(id, op !== 'remove');
  }
  const ids = [...isWanted.keys()];
  return { clears, wanted: ids.filter((id) => isWanted.get(id)), unwanted: ids.filter((id) => !isWanted.get(id)) };
}

function idsIn(entry: unknown): string[] {
  return readEntries(MEMBERS, [entry]).map(({ value }) => {
    if (typeof value === 'string') return value;
    throw new ScimError('invalidValue', 'Each of members needs a value, which is a user’s id.');
  });
}

function idsPickedBy(filter: Filter, faults: Faults): string[] {
  if (filter.op === 'or') return filter.filters.flatMap((each) => idsPickedBy(each, faults));
  if (filter.op === 'eq' && filter.attribute.name === 'value') return [String(filter.value)];
  faults.note(new ScimError('invalidFilter', 'Members are picked by id, as in members[value eq "usr_…"].'));
  return [];
}
