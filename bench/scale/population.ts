import { CONNECTIONS, ORGANIZATIONS_PER_USER, type Person } from '../load/target.ts';
import { expectedClaim, OVERFLOW } from '../servers/muster-claim.ts';
import { range } from '../support/figures.ts';
import { seededId } from './clone.ts';

/**
 * Who is where in the seed, by number. Ordinary organizations come first, then the largest, then a small one.
 * Ordinary users come first, each in three ordinary organizations; the earliest are in the last two as well.
 * Then come the users of the curve, a set for each of its points.
 */
export interface Size {
  organizations: number;
  users: number;
  largestMembers: number;
  tokens: number;
  issuers: number;
  /** How many users' tokens the load goes through, so that it does not live on a few cached rows. */
  families: number;
}

export const FULL: Size = {
  organizations: 100_000,
  users: 300_000,
  largestMembers: 100_000,
  tokens: 1_000_000,
  issuers: 1000,
  families: 256,
};

export const SMOKE: Size = {
  organizations: 2000,
  users: 3000,
  largestMembers: 1000,
  tokens: 10_000,
  issuers: 12,
  families: CONNECTIONS,
};

export const SMALL_MEMBERS = 100;
export const CURVE = [1, 10, 100, 1000];

/** A hundred entries are past a JWT's budget of 4,096 bytes, and ten are well within it. */
const OVERFLOWS_FROM = 100;

export const largestNumber = (size: Size): number => size.organizations;
export const smallNumber = (size: Size): number => size.organizations + 1;
export const firstCurveUser = (size: Size, held: number): number => size.users + CURVE.indexOf(held) * CONNECTIONS;

/** A user who is in `held` organizations is in this many, running on from one that their own number gives. */
export const heldOrganizationSql = (size: Size, user: string, held: number): string =>
  `((${user}) * ${held} + n % ${held}) % ${size.organizations}`;

function heldOrganizations(size: Size, user: number, held: number): string[] {
  return range(held).map((offset) => seededId('org', (user * held + offset) % size.organizations));
}

function personAt(user: number, organizationIds: string[]): Person {
  return {
    id: seededId('usr', user),
    email: `seeded-${user}@example.com`,
    claim: expectedClaim(organizationIds),
    ...(organizationIds.length >= OVERFLOWS_FROM && { claimInJwt: OVERFLOW }),
  };
}

/** Spread evenly over those who are not in the largest organization. */
export function ordinaryPeople(size: Size, count: number): Person[] {
  const stride = Math.floor((size.users - size.largestMembers) / count);
  return range(count)
    .map((index) => size.largestMembers + index * stride)
    .map((user) => personAt(user, heldOrganizations(size, user, ORGANIZATIONS_PER_USER)));
}

export function curvePeople(size: Size, held: number, pinned = false): Person[] {
  return range(CONNECTIONS).map((index) => {
    const user = firstCurveUser(size, held) + index;
    const organizationIds = heldOrganizations(size, user, held);
    const pin = organizationIds[Math.floor(held / 2)] as string;
    return pinned ? { ...personAt(user, [pin]), pin } : personAt(user, organizationIds);
  });
}
