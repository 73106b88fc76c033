import { conflict } from '../../http/errors.ts';
import type { Organization } from '../organizations/model.ts';

type Seats = Pick<Organization, 'max_members' | 'member_count'>;

export function hasFreeSeat({ max_members, member_count }: Seats): boolean {
  return max_members === null || member_count < max_members;
}

/** It holds only while the organization's row is locked. */
export function requireFreeSeat(seats: Seats): void {
  if (!hasFreeSeat(seats)) throw conflict(`The organization has reached max_members (${seats.max_members}).`);
}
