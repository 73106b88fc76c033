import Type, { type Static } from 'typebox';
import { type Route, routesBehind } from '../../http/route.ts';
import { Shape } from '../../http/schema.ts';
import { Challenge, challengeFor, NewDomain, Verdict } from '../../model/connections/proof.ts';
import {
  type CustomDomain,
  checkCustomDomain,
  getCustomDomain,
  recordCustomDomainCheck,
  removeCustomDomain,
  setCustomDomain,
} from '../../model/sites/custom-domain.ts';
import { memberDoor } from './door.ts';

const route = routesBehind(memberDoor, 'Self-service: custom domain');

const DomainView = Shape(
  { domain: Type.String(), verified: Type.Boolean(), approved: Type.Boolean(), verification: Challenge },
  { title: 'CustomDomain' },
);

function present(custom: CustomDomain): Static<typeof DomainView> {
  return {
    domain: custom.domain,
    verified: custom.verified,
    approved: custom.approved,
    verification: challengeFor(custom),
  };
}

export const domainRoutes: Route[] = [
  route('GET', '/domain', {
    name: 'getCustomDomain',
    summary: 'Read the custom domain, and the DNS record that proves it',
    right: 'admin',
    response: DomainView,
    handle: ({ work }) => present(getCustomDomain(work)),
  }),
  ...(['POST', 'PUT'] as const).map((method) =>
    route(method, '/domain', {
      name: `${method.toLowerCase()}CustomDomain`,
      summary: 'Name the custom domain. It serves once it is verified and an operator has approved it',
      right: 'admin',
      body: NewDomain,
      response: DomainView,
      target: (work) => work.organization,
      handle: ({ work, body }) => setCustomDomain(work, body.domain).then(present),
    }),
  ),
  route('POST', '/domain/verify', {
    name: 'verifyCustomDomain',
    summary: 'Look for the DNS record',
    right: 'admin',
    response: Verdict,
    prepare: ({ work }) => checkCustomDomain(work),
    handle: ({ work, prepared }) => recordCustomDomainCheck(work, prepared),
  }),
  route('DELETE', '/domain', {
    name: 'removeCustomDomain',
    summary: 'Remove the custom domain, and end the sign-ins made there',
    right: 'admin',
    target: (work) => work.organization,
    handle: ({ work }) => removeCustomDomain(work),
  }),
];
