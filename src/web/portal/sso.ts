import Type from 'typebox';
import { conflict, invalidField } from '../../http/errors.ts';
import type { Params } from '../../http/route.ts';
import { Shape } from '../../http/schema.ts';
import { connectionUrl, isConfigured, presentConnection, verifiedDomains } from '../../model/connections/connection.ts';
import { NewDomain } from '../../model/connections/proof.ts';
import { watchOf } from '../../model/connections/watch.ts';
import { hasFeature, requireFeature } from '../../model/organizations/features.ts';
import { type OrganizationWork, requireActive, requireOpen } from '../../model/organizations/model.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import {
  addSsoDomain,
  checkSsoDomain,
  getSsoDomain,
  recordSsoDomainCheck,
  removeSsoDomain,
} from '../../model/sso/changes.ts';
import { latestFailures } from '../../model/sso/failures.ts';
import { currentTest } from '../../model/sso/tests.ts';
import { choiceOf } from '../dashboard/listing.ts';
import { fillPath, type Gate, type Part, partsBehind } from '../dashboard/screen.ts';
import { sendForTest } from '../sign-in/sso-test.ts';
import { describeCertificates, providerParts } from './sso-provider.ts';

const Rules = Shape({ enabled: Type.Boolean(), jit: Type.Boolean(), only: Type.Boolean(), trust_mfa: Type.Boolean() });

const domainOf = (work: OrganizationWork, { domain = '' }: Params) => getSsoDomain(work, domain);

/** The guided set-up, for an owner and for the holder of a set-up link alike. */
export function ssoParts<Scoped extends OrganizationWork>(gate: Gate<Scoped, 'head'>): Part[] {
  const { screen, action } = partsBehind(gate);
  const guide = screen('/sso', {
    right: 'head',
    view: 'web/portal/sso',
    async load({ visit, work }) {
      const { organization } = work;
      return {
        sso: presentConnection(work.settings, organization),
        type: choiceOf(visit, 'type', ['oidc', 'saml']) ?? organization.sso.type,
        configured: isConfigured(organization),
        inPlan: hasFeature(work, 'sso'),
        mapsGroups: work.actor.type === 'user' && !organization.is_super_admin,
        hasSecret: organization.sso_secret !== null,
        certificates: describeCertificates(organization),
        certificateUrl: `${connectionUrl(work.settings, organization)}/certificate`,
        watch: await watchOf(work.db, organization).first(),
        test: await currentTest(work),
        failures: await latestFailures(work, 'sso'),
      };
    },
  });
  return [
    guide,
    ...providerParts(gate, guide),
    action('/sso/domains', {
      right: 'head',
      on: guide,
      form: NewDomain,
      async handle({ work, form, t }) {
        const { domain } = await addSsoDomain(work, form.domain);
        return { done: t('sso.domain.added', { domain }) };
      },
    }),
    action('/sso/domains/{domain}/check', {
      right: 'head',
      on: guide,
      target: domainOf,
      prepare: ({ work, target }) => checkSsoDomain(work, target.domain),
      async handle({ work, prepared, t }) {
        const { verified, error = '' } = await recordSsoDomainCheck(work, prepared);
        if (!verified) throw conflict(error);
        return { done: t('sso.domain.proved', { domain: prepared.domain }) };
      },
    }),
    action('/sso/domains/{domain}/remove', {
      right: 'head',
      on: guide,
      target: domainOf,
      ask: ({ target: { domain }, t }) => ({
        title: t('sso.domain.remove.title', { domain }),
        text: t('sso.domain.remove.text'),
        submit: t('remove'),
      }),
      async handle({ work, target: { domain }, t }) {
        await removeSsoDomain(work, domain);
        return { done: t('sso.domain.removed', { domain }) };
      },
    }),
    action('/sso/test', {
      right: 'head',
      on: guide,
      async prepare({ visit, work, params }) {
        requireOpen(work.organization);
        if (!isConfigured(work.organization)) throw conflict('Connect a provider first.');
        return sendForTest(visit, `${fillPath(guide.path, params)}#test`, work.organization);
      },
      handle: ({ prepared }) => ({ leave: prepared }),
    }),
    action('/sso/rules', {
      right: 'head',
      on: guide,
      form: Rules,
      async handle({ work, form, t }) {
        const { organization } = work;
        const { sso } = organization;
        requireOpen(organization);
        if (form.enabled && !sso.enabled) requireFeature(work, 'sso');
        if (form.enabled && !sso.enabled && !(isConfigured(organization) && verifiedDomains(sso).length > 0))
          throw invalidField('enabled', t('sso.rules.notReady'));
        const startsToBind = form.only && (!sso.only || (form.enabled && !sso.enabled));
        // A pending organization's connection passes tests but signs nobody in, so its owner would be shut out.
        if (startsToBind && organization.status === 'pending') requireActive(organization);
        if (startsToBind && (await currentTest(work))?.failure !== null)
          throw invalidField('only', t('sso.rules.untested'));
        await updateOrganization(work, { sso: form });
        return { done: t('ui.saved') };
      },
    }),
  ];
}
