import Type from 'typebox';
import { assign, dismiss } from '../../api/callers/delegation.ts';
import { isAdmin, type MemberWork } from '../../api/callers/rights.ts';
import { RoleWord } from '../../api/self-service/views.ts';
import type { Params } from '../../http/route.ts';
import { Scopes, Shape } from '../../http/schema.ts';
import { groupsOf } from '../../model/groups/model.ts';
import { getMember, type Member, presentMember } from '../../model/memberships/model.ts';
import { MemberChanges } from '../../model/memberships/schemas.ts';
import { searchMembers } from '../../model/memberships/search.ts';
import { displayName } from '../../model/organizations/model.ts';
import { RoleKeys } from '../../model/roles/schemas.ts';
import { effectiveScopes, isRole, ROLES, roleOf } from '../../model/roles/scopes.ts';
import { sortedSet } from '../../platform/json.ts';
import { choiceOf, filterOf, listing } from '../dashboard/listing.ts';
import { fillPath, type Part, partsBehind } from '../dashboard/screen.ts';
import { seeOther } from '../pages/render.ts';
import { memberGate, ORGANIZATIONS_PATH } from './gates.ts';
import { namesOf, permissionOptions, roleOptions } from './options.ts';

const { screen, action, plain } = partsBehind(memberGate);

const target = (work: MemberWork, { member_id = '' }: Params): Promise<Member> => getMember(work, { member_id });

function names({ organization }: MemberWork, member: Member): { name: string; organization: string } {
  return { name: member.email ?? member.name ?? member.member_id, organization: displayName(organization) };
}

/** Someone who has just given up their own rights here is sent to their other organizations. */
function unlessSelf(work: MemberWork, member: Member, next?: string): string | undefined {
  return member.member_id === work.caller.userId ? ORGANIZATIONS_PATH : next;
}

const list = screen('/members', {
  right: 'admin',
  view: 'web/portal/members',
  async load({ visit, work }) {
    const members = searchMembers(work, {
      search: filterOf(visit, 'q'),
      role: choiceOf(visit, 'role', ROLES),
      status: choiceOf(visit, 'role', ['suspended']),
      group: filterOf(visit, 'group'),
    });
    const { rows, ...cursors } = await listing(visit, members, 'm.member_id', 'asc');
    return {
      organization: work.organization,
      members: { rows: rows.map(presentMember), ...cursors },
      groups: await groupsOf(work).orderBy('name'),
      names: await namesOf(work),
      self: work.caller.userId,
    };
  },
});

const one = screen('/members/{member_id}', {
  right: 'admin',
  view: 'web/portal/member',
  async load({ work, params, t }) {
    const member = await target(work, params);
    const scopes = sortedSet([...work.organization.scopes, ...member.scopes].filter((scope) => !isRole(scope)));
    const effective = effectiveScopes(member).filter((scope) => !isRole(scope));
    return {
      member: presentMember(member),
      ownRole: roleOf(member.scopes),
      groups: await groupsOf(work).orderBy('name'),
      scopes: await permissionOptions(work, scopes, t),
      roles: await roleOptions(work, member.roles),
      effective: await permissionOptions(work, effective, t),
      isOwner: work.role === 'owner',
    };
  },
});

const { groups, user_title } = MemberChanges.properties;

export const memberParts: Part[] = [
  plain('', {
    right: 'admin',
    send: ({ visit, params }) => seeOther(visit.ctx, visit.site.url + fillPath(list.path, params)),
  }),
  list,
  one,
  action('/members/{member_id}', {
    right: 'admin',
    on: one,
    form: Shape({ role: Type.Optional(RoleWord), roles: RoleKeys, groups, scopes: Scopes(), user_title }),
    target,
    async handle({ work, target, form, t }) {
      const saved = await assign(work, target, {
        ...form,
        roles: [...target.scopes.filter(isRole), ...form.roles.filter((key) => !isRole(key))],
        role: form.role === roleOf(target.scopes) ? undefined : form.role,
      });
      return {
        done: t('ui.saved'),
        next: isAdmin(roleOf(effectiveScopes(saved))) ? undefined : unlessSelf(work, target),
      };
    },
  }),
  action('/members/{member_id}/suspend', {
    right: 'admin',
    on: one,
    target,
    ask: ({ work, target, t }) => ({
      title: t('member.suspend.title', names(work, target)),
      text: t('member.suspend.text'),
      submit: t('member.suspend'),
    }),
    async handle({ work, target, t }) {
      await assign(work, target, { status: 'suspended' });
      return { done: t('member.suspend.done', names(work, target)), next: unlessSelf(work, target) };
    },
  }),
  action('/members/{member_id}/reactivate', {
    right: 'admin',
    on: one,
    target,
    async handle({ work, target, t }) {
      await assign(work, target, { status: 'active' });
      return { done: t('member.reactivate.done', names(work, target)) };
    },
  }),
  action('/members/{member_id}/remove', {
    right: 'admin',
    on: one,
    target,
    ask: ({ work, target, t }) => ({
      title: t('member.remove.title', names(work, target)),
      text: t('member.remove.text'),
      submit: t('remove'),
    }),
    async handle({ work, target, params, t }) {
      await dismiss(work, target);
      return {
        done: t('member.remove.done', names(work, target)),
        next: unlessSelf(work, target, fillPath(list.path, params)),
      };
    },
  }),
];
