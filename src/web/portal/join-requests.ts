import { holdsRight } from '../../api/callers/rights.ts';
import { Shape } from '../../http/schema.ts';
import { verifiedDomains } from '../../model/connections/connection.ts';
import { decideJoinRequest } from '../../model/joining/changes.ts';
import { getJoinRequest, joinRequestsOf } from '../../model/joining/requests.ts';
import { requireOpen } from '../../model/organizations/model.ts';
import { rules } from '../../model/organizations/schemas.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { listing } from '../dashboard/listing.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { memberGate } from './gates.ts';

const { screen, action } = partsBehind(memberGate);

const list = screen('/join-requests', {
  right: 'admin',
  view: 'web/portal/join-requests',
  load: async ({ visit, work }) => ({
    requests: await listing(visit, joinRequestsOf(work, 'pending'), 'r.id', 'asc'),
    mode: work.organization.domain_join,
    domains: verifiedDomains(work.organization.sso),
    isHead: await holdsRight(work, 'head'),
  }),
});

export const joinRequestParts: Part[] = [
  list,
  action('/domain-join', {
    right: 'head',
    on: list,
    form: Shape({ domain_join: rules.domain_join }),
    async handle({ work, form, t }) {
      requireOpen(work.organization);
      await updateOrganization(work, form);
      return { done: t('ui.saved') };
    },
  }),
  action('/join-requests/{join_request_id}/approve', {
    right: 'admin',
    on: list,
    target: getJoinRequest,
    async handle({ work, target, t }) {
      await decideJoinRequest(work, target, 'approved');
      return { done: t('joining.approved', { email: target.email }) };
    },
  }),
  action('/join-requests/{join_request_id}/reject', {
    right: 'admin',
    on: list,
    target: getJoinRequest,
    ask: ({ target: { email }, t }) => ({
      title: t('joining.reject.title', { email }),
      text: t('joining.reject.text'),
      submit: t('joining.reject'),
    }),
    async handle({ work, target, t }) {
      await decideJoinRequest(work, target, 'rejected');
      return { done: t('joining.rejected', { email: target.email }) };
    },
  }),
];
