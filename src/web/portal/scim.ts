import type { MemberWork } from '../../api/callers/rights.ts';
import { createScimToken, getScimToken, listScimTokens, revokeScimToken, scimBaseUrl } from '../../api/scim/tokens.ts';
import type { Params } from '../../http/route.ts';
import { Name, optional, Shape } from '../../http/schema.ts';
import { verifiedDomains } from '../../model/connections/connection.ts';
import { hasFeature, requireFeature } from '../../model/organizations/features.ts';
import { latestFailures } from '../../model/sso/failures.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { memberGate } from './gates.ts';

const { screen, action } = partsBehind(memberGate);

const guide = screen('/scim', {
  right: 'head',
  view: 'web/portal/scim',
  load: async ({ work }) => ({
    inPlan: hasFeature(work, 'scim'),
    baseUrl: scimBaseUrl(work),
    domains: verifiedDomains(work.organization.sso),
    tokens: await listScimTokens(work),
    failures: await latestFailures(work, 'directory'),
  }),
});

export const scimParts: Part[] = [
  guide,
  action('/scim/tokens', {
    right: 'head',
    on: guide,
    form: Shape(optional({ name: Name })),
    async handle({ work, form, t }) {
      requireFeature(work, 'scim');
      const { base_url, secret } = await createScimToken(work, form);
      return {
        done: t('scim.token.ready'),
        reveal: [
          { label: t('scim.url'), value: base_url },
          { label: t('scim.token'), value: secret },
        ],
      };
    },
  }),
  action('/scim/tokens/{scim_token_id}/revoke', {
    right: 'head',
    on: guide,
    target: (work: MemberWork, { scim_token_id = '' }: Params) => getScimToken(work, { scim_token_id }),
    ask: ({ target: { name }, t }) => ({
      title: t('scim.revoke.title', { name }),
      text: t('scim.revoke.text'),
      submit: t('ui.revoke'),
    }),
    handle: ({ work, target: { id, name }, t }) =>
      revokeScimToken(work, id).then(() => ({ done: t('ui.deleted', { name }) })),
  }),
];
