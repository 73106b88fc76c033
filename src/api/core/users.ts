import { found } from '../../http/errors.ts';
import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Email, One, optional, Shape } from '../../http/schema.ts';
import { resetFactors } from '../../model/factors/factors.ts';
import { deleteUser, restoreUser } from '../../model/lifecycle/delete-user.ts';
import { createUser, updateUser, vouching } from '../../model/users/changes.ts';
import { getUser, presentUser, requireEmail, type User, usersOf } from '../../model/users/model.ts';
import { passwordHashFrom } from '../../model/users/passwords.ts';
import { NewUser, UserChanges, UserStatus, UserView } from '../../model/users/schemas.ts';
import { issuerDoor } from './issuer-door.ts';

const route = routesBehind(issuerDoor, 'Users');

export const userRoutes: Route[] = [
  route('GET', '/users', {
    name: 'listUsers',
    summary: 'List users, or find one by address',
    right: 'issuers.users:read',
    query: Shape({ ...paging('usr'), ...optional({ email: Email, status: UserStatus }) }),
    response: PageOf(UserView),
    handle({ work, query }) {
      const users = usersOf(work, query.status === 'deleted');
      if (query.email !== undefined) users.where({ email: requireEmail(query.email, 'email') });
      if (query.status && query.status !== 'deleted') users.where({ status: query.status });
      return pageBy('id', users, query, presentUser);
    },
  }),
  route('POST', '/users', {
    name: 'createUser',
    summary: 'Create a user',
    right: 'issuers.users:write',
    status: 201,
    body: NewUser,
    response: One(UserView),
    prepare: ({ work, body }) => passwordHashFrom(body, [body.email, work.issuer.name]),
    handle: async ({ work, body, prepared }) => ({
      data: presentUser(await createUser(work, { ...vouching(body), password_hash: prepared })),
    }),
  }),
  route('GET', '/users/{user_id}', {
    name: 'getUser',
    summary: 'Read a user',
    right: 'issuers.users:read',
    response: One(UserView),
    target: getUser,
    handle: ({ target }) => ({ data: presentUser(target) }),
  }),
  route('PATCH', '/users/{user_id}', {
    name: 'updateUser',
    summary: 'Update a user. Blocking, or a new password, ends every sign-in and token',
    right: 'issuers.users:write',
    body: UserChanges,
    response: One(UserView),
    target: getUser,
    prepare: ({ work, body, target }) => passwordHashFrom(body, [body.email ?? target.email, work.issuer.name]),
    handle: async ({ work, target, body, prepared }) => ({
      data: presentUser(await updateUser(work, target, { ...vouching(body), password_hash: prepared })),
    }),
  }),
  route('DELETE', '/users/{user_id}', {
    name: 'deleteUser',
    summary: 'Delete a user. Sign-ins, tokens and memberships end at once; the account is purged after 30 days',
    right: 'issuers.users:write',
    target: getUser,
    handle: ({ work, target }) => deleteUser(work, target),
  }),
  route('DELETE', '/users/{user_id}/factors', {
    name: 'resetFactors',
    summary: 'Remove a user’s authenticator app, passkeys and recovery codes, and end their sign-ins',
    right: 'issuers.users:write',
    target: getUser,
    handle: ({ work, target }) => resetFactors(work, target),
  }),
  route('POST', '/users/{user_id}/restore', {
    name: 'restoreUser',
    summary: 'Bring back a deleted user who has not been purged, without their memberships',
    right: 'issuers.users:write',
    response: One(UserView),
    target: async (work, { user_id }): Promise<User> =>
      found(await usersOf(work, true).where({ id: user_id }).forNoKeyUpdate().first(), 'deleted user'),
    handle: async ({ work, target }) => ({ data: presentUser(await restoreUser(work, target)) }),
  }),
];
