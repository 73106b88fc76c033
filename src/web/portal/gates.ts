import { asCaller, asMember, type CallerWork, holdsRight, type MemberWork } from '../../api/callers/rights.ts';
import { inIssuer } from '../../model/issuers/model.ts';
import { joinRequestsOf } from '../../model/joining/requests.ts';
import {
  displayName,
  findOrganization,
  type Organization,
  type OrganizationWork,
} from '../../model/organizations/model.ts';
import { setCookie } from '../../model/sites/cookies.ts';
import { conflictsOf } from '../../model/sso/conflicts.ts';
import { openedSetupLinks, SETUP_PATH, SETUP_SITTING } from '../../model/sso/setup-links.ts';
import { DAY } from '../../platform/clock.ts';
import { countOf } from '../../platform/database.ts';
import { LOCALES, translator } from '../../platform/messages.ts';
import { filterOf } from '../dashboard/listing.ts';
import type { Frame, Gate } from '../dashboard/screen.ts';
import { signedInCaller } from '../dashboard/signed-in.ts';
import { PageNotice, type Visit } from '../pages/page.ts';
import { localeOf } from '../pages/render.ts';

export const ORGANIZATIONS_PATH = '/portal/organizations';
const SETUP_COOKIE = 'muster_setup';
const SETUPS_AT_ONCE = 10;
const LANGUAGE_COOKIE = 'muster_language';

const SECTIONS = [
  ['members', 'users'],
  ['invitations', 'mail'],
  ['join-requests', 'globe'],
  ['groups', 'group'],
  ['roles', 'tier'],
  ['sso', 'lock', 'head'],
  ['scim', 'sync', 'head'],
  ['conflicts', 'alert', 'head'],
  ['keys', 'key'],
  ['audit', 'list'],
  ['settings', 'settings'],
] as const;

/** The portal speaks the organization's language, unless the reader has picked another from its menu. */
export function dress(visit: Visit, organization = visit.site.organization): void {
  const { ctx, site } = visit;
  const picked = LOCALES.find((locale) => locale === filterOf(visit, 'lang'));
  if (picked) setCookie(ctx, site, LANGUAGE_COOKIE, picked, 365 * DAY);
  visit.organization = organization;
  visit.locales = [picked, ctx.cookies.get(LANGUAGE_COOKIE), organization?.default_locale].filter(Boolean).join(' ');
}

function frameOf(visit: Visit, organization: Organization): Frame {
  const t = translator(localeOf(visit));
  const notice = organization.status === 'active' ? undefined : t(`portal.notice.${organization.status}`);
  return { name: displayName(organization), caption: t('portal.organization'), nav: [], offersLanguages: true, notice };
}

export const userGate: Gate<CallerWork, 'any user'> = {
  prefix: '/portal',
  async admit(visit, _right, next) {
    dress(visit);
    const caller = await signedInCaller(visit, { next, locales: visit.locales });
    return async (work) => asCaller(work, caller);
  },
  frame: (_visit, { caller }) => ({ nav: [], email: caller.signIn.email, offersLanguages: true }),
};

export const memberGate: Gate<MemberWork, 'admin' | 'head'> = {
  prefix: `${ORGANIZATIONS_PATH}/{org}`,
  async admit(visit, right, next) {
    const { org = '' } = visit.params;
    dress(visit);
    const caller = await signedInCaller(visit, { next, org, locales: visit.locales });
    return async (outer, changing) => {
      const work = await asMember(asCaller(outer, caller), org, right, changing);
      dress(visit, work.organization);
      return work;
    };
  },
  async frame(visit, work) {
    const t = translator(localeOf(visit));
    const list = visit.site.url + ORGANIZATIONS_PATH;
    const isHead = await holdsRight(work, 'head');
    const waiting: Record<string, number> = {
      conflicts: isHead ? await countOf(conflictsOf(work)) : 0,
      'join-requests': await countOf(joinRequestsOf(work, 'pending')),
    };
    return {
      ...frameOf(visit, work.organization),
      switchUrl: work.caller.pin ? undefined : list,
      email: work.caller.signIn.email,
      nav: SECTIONS.filter(([, , right]) => !right || isHead).map(([name, icon]) => ({
        url: `${list}/${encodeURIComponent(visit.params.org ?? '')}/${name}`,
        label: t(`${name}.title`),
        icon,
        count: waiting[name] ?? 0,
      })),
    };
  },
};

/** One for each link that the browser has opened, newest first: a contractor may set up several organizations at once. */
export function setupSecrets({ ctx, site }: Visit): string[] {
  return site.domain ? [] : (ctx.cookies.get(SETUP_COOKIE)?.split('.', SETUPS_AT_ONCE) ?? []);
}

export function keepSetupSecret(visit: Visit, secret: string): void {
  setCookie(visit.ctx, visit.site, SETUP_COOKIE, [secret, ...setupSecrets(visit)].join('.'), SETUP_SITTING);
}

export const setupUrl = ({ site }: Visit, orgId: string): string => `${site.url}${SETUP_PATH}/${orgId}/sso`;

/** For a browser that has opened a set-up link. Only the connection's screens stand behind it. */
export const setupGate: Gate<OrganizationWork, 'head'> = {
  prefix: `${SETUP_PATH}/{org}`,
  async admit(visit) {
    const { site, params } = visit;
    dress(visit);
    return async (unscoped, changing) => {
      const outer = inIssuer(unscoped, site.issuer);
      // Locked before the link is read, since the link may be revoked while this waits.
      const organization = await findOrganization(outer, { id: params.org ?? '' }, changing);
      const links = await openedSetupLinks(outer, setupSecrets(visit));
      const link = links.find(({ org_id }) => org_id === params.org);
      if (!link || !organization) throw new PageNotice('setup.ended', { status: links.length > 0 ? 404 : 403 });
      const actor = { type: 'setup_link' as const, id: link.id };
      dress(visit, organization);
      return { ...inIssuer(unscoped, site.issuer, actor), organization };
    };
  },
  frame(visit, { organization }) {
    const nav = [
      { url: setupUrl(visit, organization.id), label: translator(localeOf(visit))('sso.title'), icon: 'lock' },
    ];
    return { ...frameOf(visit, organization), nav };
  },
};
