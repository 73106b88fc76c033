import Type, { type Static } from 'typebox';
import { ApiError } from '../../http/errors.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Id, Nullable, optional, Shape } from '../../http/schema.ts';
import { getUser, type User } from '../../model/users/model.ts';
import { nameOf } from '../../model/users/names.ts';
import { changeOwnProfile } from '../../model/users/own-profile.ts';
import { Profile } from '../../model/users/schemas.ts';
import { type CallerWork, usableOrganizationIds } from '../callers/rights.ts';
import { userDoor } from './door.ts';

const route = routesBehind(userDoor, 'Self-service: the caller');

const { phone_number_verified: _, ...own } = Profile.properties;

const Me = Shape({
  id: Id('usr'),
  email: Type.String(),
  email_verified: Type.Boolean(),
  name: Nullable(Type.String()),
  active_org_id: Nullable(Id('org')),
  ...optional({ profile: Profile }),
});

const target = (work: CallerWork, _params: unknown, lock: boolean): Promise<User> =>
  getUser(work, { user_id: work.caller.userId }, lock);

/** Others' apps, and a customer's own domain, manage organizations and not the user. */
function reachesProfile({ caller: { token, site } }: CallerWork): boolean {
  return !site.domain && (token?.client.settings.first_party ?? true);
}

async function present(work: CallerWork, { id, email, email_verified, profile }: User): Promise<Static<typeof Me>> {
  const active = (await usableOrganizationIds(work)).find((orgId) => orgId === work.caller.activeOrgId);
  return {
    id,
    email,
    email_verified,
    name: nameOf(profile),
    active_org_id: active ?? null,
    ...(reachesProfile(work) && { profile }),
  };
}

export const meRoutes: Route[] = [
  route('GET', '/users/me', {
    name: 'getMe',
    summary: 'Read the caller, and the organization that they last activated',
    right: 'any user',
    response: Me,
    target,
    handle: ({ work, target }) => present(work, target),
  }),
  route('PATCH', '/users/me', {
    name: 'updateMe',
    summary: 'Change the caller’s profile. Give its claims under profile, as they are read, or by themselves',
    right: 'any user',
    body: Shape({ ...own, profile: Type.Optional(Shape(own)) }),
    response: Me,
    target,
    async handle({ work, target, body: { profile, ...claims } }) {
      if (!reachesProfile(work))
        throw new ApiError('access_denied', 'Only a first-party app, at Muster’s own address, changes a profile.');
      return present(work, await changeOwnProfile(work, target, { ...claims, ...profile }));
    },
  }),
];
