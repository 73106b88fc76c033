import { asCaller, asOperator, type OperatorWork, operatorHolds } from '../../api/callers/rights.ts';
import { ApiError, found } from '../../http/errors.ts';
import type { AccountWork } from '../../journal/record.ts';
import type { Right } from '../../model/api-keys/rights.ts';
import { firstIssuer } from '../../model/issuers/model.ts';
import {
  byIdOrSlug,
  findOrganization,
  type OrganizationWork,
  organizationsOf,
} from '../../model/organizations/model.ts';
import {
  type OperatorRight,
  requireOperatorRights,
  superAdminOrganization,
} from '../../model/organizations/super-admin.ts';
import { countOf } from '../../platform/database.ts';
import type { Work } from '../../platform/work.ts';
import type { Frame, Gate } from '../dashboard/screen.ts';
import { signedInCaller } from '../dashboard/signed-in.ts';
import type { Visit } from '../pages/page.ts';
import { MUSTER } from '../pages/render.ts';
import { requireRecentSignIn } from '../sign-in/recent.ts';

export const CONSOLE_PATH = '/console';
export const SAVED = { done: 'Saved.' };

/** The Admin API's rights over organizations, and the Core API's over the rest. */
export type ConsoleRight = OperatorRight | Right | 'any operator';

export interface ConsoleWork extends OperatorWork {
  may(right: ConsoleRight): boolean;
}

const SECTIONS: [path: string, label: string, icon: string, right: ConsoleRight][] = [
  ['', 'Overview', 'home', 'any operator'],
  ['/organizations', 'Organizations', 'building', 'ORG_READ'],
  ['/users', 'Users', 'users', 'issuers.users:read'],
  ['/clients', 'Clients', 'app', 'issuers.clients:read'],
  ['/agents', 'Agents', 'sync', 'issuers.agents:read'],
  ['/inspector', 'Token inspector', 'inspect', 'issuers.users:read'],
  ['/events', 'Events', 'list', 'events:read'],
  ['/webhooks', 'Webhooks', 'send', 'webhooks:read'],
  ['/keys', 'Management keys', 'key', 'api-keys:read'],
  ['/roles', 'Roles', 'group', 'issuers.roles:read'],
  ['/permissions', 'Permissions', 'lock', 'issuers.roles:read'],
  ['/tiers', 'Tiers', 'tier', 'ORG_READ'],
  ['/social-providers', 'Social sign-in', 'globe', 'issuers.social-providers:read'],
  ['/mail-templates', 'Mail', 'mail', 'issuers.mail-templates:read'],
  ['/settings', 'Settings', 'settings', 'issuers:read'],
];

const isOverAccount = (right: ConsoleRight): boolean => /^(api-keys|webhooks):/.test(right);

/** In English and without the issuer's own CSS, which a key with a narrow scope can write. */
export function dress(visit: Visit): void {
  Object.assign(visit, { locales: 'en', brand: MUSTER });
}

type Enter = (work: Work, changing: boolean) => Promise<ConsoleWork>;

async function admit(visit: Visit, right: ConsoleRight, next: string): Promise<Enter> {
  const { site, platform } = visit;
  dress(visit);
  const flow = { next, app: 'the console', org: (await superAdminOrganization(visit.work)).id };
  const caller = await signedInCaller(visit, flow);
  const isFirst = (await firstIssuer(platform.db, site.issuer.account_id))?.id === site.issuer.id;
  const enter: Enter = async (unscoped, changing) => {
    const work = await asOperator(asCaller(unscoped, caller), changing);
    const may = (wanted: ConsoleRight): boolean =>
      isOverAccount(wanted)
        ? isFirst && work.operator.role === 'owner'
        : wanted === 'any operator' || operatorHolds(work, wanted);
    if (may(right)) return { ...work, may };
    const needed = isOverAccount(right)
      ? 'an owner of the first issuer’s super-admin organization'
      : `the right ${right}`;
    throw new ApiError('access_denied', `This needs ${needed}.`);
  };
  // A key outlives the cookie that made it, so an old cookie is not enough.
  if (right === 'api-keys:write') await enter(visit.work, false).then(() => requireRecentSignIn(visit, flow));
  return enter;
}

export function pendingCount(work: ConsoleWork): Promise<number> {
  return countOf(organizationsOf(work).where({ status: 'pending' }));
}

async function frame({ site }: Visit, work: ConsoleWork): Promise<Frame> {
  const pending = work.may('ORG_READ') ? await pendingCount(work) : 0;
  const nav = SECTIONS.filter(([, , , right]) => work.may(right)).map(([path, label, icon]) => ({
    url: site.url + CONSOLE_PATH + path,
    label,
    icon,
    count: path === '/organizations' ? pending : 0,
  }));
  return { name: work.issuer.name, caption: 'Console', email: work.caller.signIn.email, nav };
}

export const consoleGate: Gate<ConsoleWork, ConsoleRight> = { prefix: CONSOLE_PATH, admit, frame };

export const organizationGate: Gate<ConsoleWork & OrganizationWork, ConsoleRight> = {
  prefix: `${CONSOLE_PATH}/organizations/{org}`,
  async admit(visit, right, next) {
    const enter = await admit(visit, right, next);
    return async (unscoped, changing) => {
      const work = await enter(unscoped, changing);
      const organization = found(
        await findOrganization(work, byIdOrSlug(visit.params.org ?? ''), changing),
        'organization',
      );
      if (changing && organization.is_super_admin) requireOperatorRights(work, 'the super-admin organization');
      return { ...work, organization };
    };
  },
  frame,
};

/** For the account's own keys and webhooks, whose events belong to no issuer. */
export const accountGate: Gate<AccountWork & { console: ConsoleWork }, Right> = {
  prefix: CONSOLE_PATH,
  async admit(visit, right, next) {
    const enter = await admit(visit, right, next);
    return async (unscoped, changing) => {
      const work = await enter(unscoped, changing);
      const { issuer: _, ...inAccount } = work;
      return { ...inAccount, console: work };
    };
  },
  frame: (visit, work) => frame(visit, work.console),
};
