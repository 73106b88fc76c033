import { displayName, inOrganization } from '../../model/organizations/model.ts';
import {
  findSetupLink,
  openedSetupLinks,
  SETUP_PATH,
  type SetupLink,
  spendSetupLink,
} from '../../model/sso/setup-links.ts';
import { type Page, PageNotice, PageRedirect, type Visit } from '../pages/page.ts';
import { render, seeOther } from '../pages/render.ts';
import { dress, keepSetupSecret, setupSecrets, setupUrl } from './gates.ts';

const used = (): PageNotice => new PageNotice('link.used', { status: 410 });

async function openLink(visit: Visit): Promise<SetupLink> {
  const { site, work } = visit;
  const link = site.domain ? undefined : await findSetupLink(work, visit.field('token'));
  if (!link) throw new PageNotice('setup.ended', { status: 410 });
  dress(visit, (await inOrganization(work, link.org_id, false)).organization);
  if (!link.cookie_hash) return link;
  const own = await openedSetupLinks(work, setupSecrets(visit)).where({ id: link.id }).first();
  throw own ? new PageRedirect(setupUrl(visit, link.org_id)) : used();
}

export const setupLinkPages: Page[] = [
  {
    // A GET only looks, so a mail scanner spends nothing.
    method: 'GET',
    path: SETUP_PATH,
    async handle(visit) {
      await openLink(visit);
      const organization = visit.organization && displayName(visit.organization);
      render(visit, 'web/sign-in/confirm-link', {
        key: 'setup',
        path: SETUP_PATH,
        token: visit.field('token'),
        organization,
      });
    },
  },
  {
    method: 'POST',
    path: SETUP_PATH,
    async handle(visit) {
      const link = await openLink(visit);
      const secret = await spendSetupLink(visit.work, link);
      if (!secret) throw used();
      keepSetupSecret(visit, secret);
      seeOther(visit.ctx, setupUrl(visit, link.org_id));
    },
  },
];
