import { v7 } from 'uuid';

export type IdPrefix =
  | 'acc'
  | 'agt'
  | 'c'
  | 'cfl'
  | 'con'
  | 'dlv'
  | 'evt'
  | 'fac'
  | 'grp'
  | 'i'
  | 'inv'
  | 'jrq'
  | 'key'
  | 'lnk'
  | 'mem'
  | 'org'
  | 'perm'
  | 'role'
  | 'scim'
  | 'ses'
  | 'soc'
  | 'str'
  | 'tier'
  | 'usr'
  | 'wh';

/** Padded to one width, so that ids sort by the time they were made. */
export function newId(prefix: IdPrefix): string {
  const uuid = BigInt(`0x${v7().replaceAll('-', '')}`);
  return `${prefix}_${uuid.toString(36).padStart(25, '0')}`;
}

export function idPattern(...prefixes: IdPrefix[]): string {
  return `^(${prefixes.join('|')})_[0-9a-z]{25}$`;
}

export function isId(value: unknown, ...prefixes: IdPrefix[]): boolean {
  if (typeof value !== 'string') return false;
  const prefix = /^([a-z]+)_[0-9a-z]{25}$/.exec(value)?.[1];
  return prefixes.some((allowed) => allowed === prefix);
}
