import { invalidField } from '../../http/errors.ts';
import { Shape } from '../../http/schema.ts';
import { settingsOf } from '../../model/issuers/model.ts';
import { createSocialProvider, deleteSocialProvider, updateSocialProvider } from '../../model/social/changes.ts';
import {
  getSocialProvider,
  NewSocialProvider,
  presentSocialProvider,
  SocialProviderChanges,
  socialProvidersOf,
} from '../../model/social/model.ts';
import { choiceOf } from '../dashboard/listing.ts';
import { fillPath, type Part, partsBehind } from '../dashboard/screen.ts';
import { setOutFor } from '../social/depart.ts';
import { consoleGate, SAVED } from './gates.ts';

const { screen, action } = partsBehind(consoleGate);

const [read, right] = ['issuers.social-providers:read', 'issuers.social-providers:write'] as const;
const target = getSocialProvider;

// The vendor asks for the redirect URI before it gives a client, so a provider starts off, with these in their place.
const UNSET = 'not set';
const { type, name, issuer, base_url } = NewSocialProvider.properties;

const list = screen('/social-providers', {
  right: read,
  view: 'web/console/social-providers',
  load: async ({ visit, work }) => ({
    providers: (await socialProvidersOf(work).orderBy('id')).map((each) => presentSocialProvider(work, each)),
    isOn: settingsOf(work.issuer).login_methods.includes('social'),
    type: choiceOf(visit, 'type', ['google', 'microsoft', 'github', 'oidc']) ?? 'google',
    may: work.may,
  }),
});

const one = screen('/social-providers/{provider_id}', {
  right: read,
  view: 'web/console/social-provider',
  async load({ work, params }) {
    const provider = presentSocialProvider(work, await target(work, params));
    return { provider, isSet: provider.client_id !== UNSET, may: work.may };
  },
});

export const socialProviderParts: Part[] = [
  list,
  one,
  action('/social-providers', {
    right,
    on: list,
    form: Shape({ type, name, issuer, base_url }),
    async handle({ work, form }) {
      const made = await createSocialProvider(work, {
        ...form,
        client_id: UNSET,
        client_secret: UNSET,
        enabled: false,
      });
      return { done: `${made.name} is added. Follow these steps to turn it on.`, next: `${list.path}/${made.id}` };
    },
  }),
  action('/social-providers/{provider_id}', {
    right,
    on: one,
    form: Shape({ ...SocialProviderChanges.properties, client_id: NewSocialProvider.properties.client_id }),
    target,
    handle({ work, target, form }) {
      if (target.client_id === UNSET && !form.client_secret) throw invalidField('client_secret', 'is required');
      return updateSocialProvider(work, target, form).then(() => SAVED);
    },
  }),
  action('/social-providers/{provider_id}/test', {
    right,
    on: one,
    target,
    prepare: ({ visit, target, params }) => setOutFor(visit, { next: fillPath(one.path, params) }, target, 'test'),
    handle: ({ prepared }) => ({ leave: prepared }),
  }),
  action('/social-providers/{provider_id}/delete', {
    right,
    on: one,
    target,
    ask: ({ target }) => ({
      title: `Delete ${target.name}?`,
      text: 'Its users are unlinked. They keep their accounts, and need another way in, such as a magic link.',
      submit: 'Delete',
    }),
    handle: ({ work, target }) =>
      deleteSocialProvider(work, target).then(() => ({ done: `${target.name} is deleted.`, next: list.path })),
  }),
];
