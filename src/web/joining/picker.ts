import { callerBySession } from '../../api/callers/caller.ts';
import { foundOrganization } from '../../api/callers/found-organization.ts';
import { asCaller } from '../../api/callers/rights.ts';
import { ApiError } from '../../http/errors.ts';
import type { Client } from '../../model/clients/model.ts';
import { settingsOf } from '../../model/issuers/model.ts';
import { displayName, organizationsOf } from '../../model/organizations/model.ts';
import { effectiveScopes, roleOf } from '../../model/roles/scopes.ts';
import type { Session } from '../../model/sessions/model.ts';
import { countOf } from '../../platform/database.ts';
import type { LiveMembership } from '../../tokens/memberships.ts';
import { changeOnPage, type Visit } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { type Flow, flowUrl, onwardUrl } from '../sign-in/flow.ts';
import { type FormProblem, showForm } from '../sign-in/forms.ts';
import { choicesFor } from './choices.ts';

const NAME_LENGTH = { min: 2, max: 100 };

export interface Picking {
  visit: Visit;
  flow: Flow;
  client: Client;
  session: Session;
  /** The app asked for this one, which they may join. */
  only: string | undefined;
}

async function mayCreate({ visit: { work, site }, client, session, only }: Picking): Promise<boolean> {
  if (only || client.settings.organizations.mode !== 'all') return false;
  const founded = await countOf(organizationsOf(work).where({ created_by_user_id: session.user_id }));
  return founded < settingsOf(site.issuer).max_organizations_per_user;
}

/** Returns the organization if the user has picked one that they can have. Otherwise it has answered the request. */
export async function pick(picking: Picking): Promise<string | undefined> {
  const { visit, client, session } = picking;
  const isAnswer = visit.ctx.method === 'POST' && visit.field('user') === session.user_id;
  if (isAnswer && visit.field('intent') === 'create') return create(picking).then(() => undefined);
  const picked = isAnswer ? visit.field('org') : visit.field('joined');
  const { open } = await choicesFor(visit.work, client, session);
  if (open.some(({ id }) => id === picked)) return picked;
  await show(picking);
  return undefined;
}

async function create(picking: Picking): Promise<void> {
  const { visit, flow, session } = picking;
  const name = visit
    .field('name')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  if (!(await mayCreate(picking))) return show(picking, { key: 'problem.organization.limit', status: 403 });
  if (name.length < NAME_LENGTH.min || name.length > NAME_LENGTH.max)
    return show(picking, { key: 'problem.organization.name', field: 'name' });
  const caller = await callerBySession(visit.work.db, visit.site, session);
  try {
    const { id } = await changeOnPage(visit, (work) => foundOrganization(asCaller(work, caller), { name }));
    seeOther(visit.ctx, onwardUrl(visit, flow, 'joined', id));
  } catch (error) {
    if (!(error instanceof ApiError && error.code === 'conflict')) throw error;
    const key = (await mayCreate(picking)) ? 'problem.organization.taken' : 'problem.organization.limit';
    await show(picking, { key, field: 'name', status: 409 });
  }
}

async function show(picking: Picking, problem?: FormProblem): Promise<void> {
  const { visit, flow, client, session, only } = picking;
  const { user, open, closed, offers } = await choicesFor(visit.work, client, session);
  const ids = [...open, ...closed].map(({ id }) => id);
  const organizations = await organizationsOf(visit.work).whereRaw('id = ANY (?)', [ids]);
  const names = new Map(organizations.map((each) => [each.id, displayName(each)]));
  const describe = (memberships: LiveMembership[]) =>
    (only ? [] : memberships)
      .map((each) => ({
        id: each.id,
        name: names.get(each.id) ?? each.slug,
        role: roleOf(effectiveScopes(each)),
        isPending: each.organization_status === 'pending',
      }))
      .sort((one, other) => one.name.localeCompare(other.name));
  showForm(visit, flow, 'web/joining/picker', problem, {
    user,
    action: visit.site.url + flow.next,
    open: describe(open),
    closed: describe(closed),
    offers: offers.filter(({ id }) => (only ?? id) === id),
    mayCreate: await mayCreate(picking),
    otherUrl: flowUrl(visit, '/sign-in', { ...flow, email: undefined }),
  });
}
