import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One, Shape } from '../../http/schema.ts';
import { createSocialProvider, deleteSocialProvider, updateSocialProvider } from '../../model/social/changes.ts';
import {
  getSocialProvider,
  NewSocialProvider,
  presentSocialProvider,
  type SocialProvider,
  SocialProviderChanges,
  SocialProviderView,
  socialProvidersOf,
} from '../../model/social/model.ts';
import { issuerDoor } from './issuer-door.ts';

const route = routesBehind(issuerDoor, 'Social sign-in');

export const socialProviderRoutes: Route[] = [
  route('GET', '/social-providers', {
    name: 'listSocialProviders',
    summary: 'List social providers',
    right: 'issuers.social-providers:read',
    query: Shape(paging('soc')),
    response: PageOf(SocialProviderView),
    handle: ({ work, query }) =>
      pageBy('id', socialProvidersOf(work), query, (provider: SocialProvider) => presentSocialProvider(work, provider)),
  }),
  route('POST', '/social-providers', {
    name: 'createSocialProvider',
    summary: 'Add a social provider. One that is enabled adds social to the issuer’s login_methods',
    right: 'issuers.social-providers:write',
    status: 201,
    body: NewSocialProvider,
    response: One(SocialProviderView),
    handle: async ({ work, body }) => ({ data: presentSocialProvider(work, await createSocialProvider(work, body)) }),
  }),
  route('GET', '/social-providers/{provider_id}', {
    name: 'getSocialProvider',
    summary: 'Read a social provider',
    right: 'issuers.social-providers:read',
    response: One(SocialProviderView),
    target: getSocialProvider,
    handle: ({ work, target }) => ({ data: presentSocialProvider(work, target) }),
  }),
  route('PATCH', '/social-providers/{provider_id}', {
    name: 'updateSocialProvider',
    summary: 'Update a social provider. Another issuer or base_url unlinks its users',
    right: 'issuers.social-providers:write',
    body: SocialProviderChanges,
    response: One(SocialProviderView),
    target: getSocialProvider,
    handle: async ({ work, target, body }) => ({
      data: presentSocialProvider(work, await updateSocialProvider(work, target, body)),
    }),
  }),
  route('DELETE', '/social-providers/{provider_id}', {
    name: 'deleteSocialProvider',
    summary: 'Delete a social provider and its links. The accounts stay',
    right: 'issuers.social-providers:write',
    target: getSocialProvider,
    handle: ({ work, target }) => deleteSocialProvider(work, target),
  }),
];
