import Type from 'typebox';
import { type Route, routesBehind } from '../../http/route.ts';
import { Id, One, optional, Secret, Shape, Time } from '../../http/schema.ts';
import { createSetupLink, revokeSetupLinks, SETUP_LINK_SECONDS } from '../../model/sso/setup-links.ts';
import { organizationDoor } from './organization-door.ts';

const route = routesBehind(organizationDoor, 'Single sign-on');

export const NewSetupLink = Shape(
  optional({
    expires_in_seconds: Type.Integer({
      minimum: 1,
      maximum: SETUP_LINK_SECONDS.longest,
      default: SETUP_LINK_SECONDS.usual,
    }),
  }),
);

export const setupLinkRoutes: Route[] = [
  route('POST', '/sso/setup-links', {
    name: 'createSsoSetupLink',
    summary: 'Make a single-use link with which a customer’s IT contact sets up single sign-on, and nothing else',
    right: 'issuers.organizations:write',
    status: 201,
    body: NewSetupLink,
    response: One(Shape({ id: Id('lnk'), url: Secret, expires_at: Time }, { title: 'SsoSetupLink' })),
    handle: async ({ work, body }) => ({ data: await createSetupLink(work, body.expires_in_seconds) }),
  }),
  route('DELETE', '/sso/setup-links', {
    name: 'revokeSsoSetupLinks',
    summary: 'End all of an organization’s set-up links, opened or not',
    right: 'issuers.organizations:write',
    target: (work) => work.organization,
    handle: ({ work }) => revokeSetupLinks(work),
  }),
];
