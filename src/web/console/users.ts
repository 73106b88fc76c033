import Type from 'typebox';
import { conflict } from '../../http/errors.ts';
import type { Params } from '../../http/route.ts';
import { Email, Name, optional, Shape, Text } from '../../http/schema.ts';
import { factorsOf, resetFactors } from '../../model/factors/factors.ts';
import { deleteUser } from '../../model/lifecycle/delete-user.ts';
import { protectOperator } from '../../model/organizations/super-admin.ts';
import { effectiveScopes, roleOf } from '../../model/roles/scopes.ts';
import { endAllSessions } from '../../model/sessions/changes.ts';
import { describeDevice } from '../../model/sessions/devices.ts';
import { presentSession, sessionsOf } from '../../model/sessions/model.ts';
import { createUser, updateUser, vouching } from '../../model/users/changes.ts';
import { getUser, presentUser, type User } from '../../model/users/model.ts';
import { nameOf } from '../../model/users/names.ts';
import { passwordHashFrom } from '../../model/users/passwords.ts';
import { searchUsers } from '../../model/users/search.ts';
import { readMemberships } from '../../tokens/memberships.ts';
import { choiceOf, filterOf, listing } from '../dashboard/listing.ts';
import { type Part, partsBehind, type Question } from '../dashboard/screen.ts';
import { type ConsoleWork, consoleGate } from './gates.ts';
import { protectOwner } from './owners.ts';

const { screen, action } = partsBehind(consoleGate);

const SHOWN = 50;

const target = (work: ConsoleWork, { user_id = '' }: Params, lock = false) => getUser(work, { user_id }, lock);

const list = screen('/users', {
  right: 'issuers.users:read',
  view: 'web/console/users',
  async load({ visit, work }) {
    const users = searchUsers(work, filterOf(visit, 'q'));
    const status = choiceOf(visit, 'status', ['active', 'blocked']);
    const { rows, ...cursors } = await listing(visit, status ? users.where({ status }) : users, 'id');
    return {
      users: { rows: rows.map((user) => ({ ...presentUser(user), name: nameOf(user.profile) })), ...cursors },
      may: work.may,
    };
  },
});

const blank = screen('/users/new', { right: 'issuers.users:write', view: 'web/console/new-user' });

const one = screen('/users/{user_id}', {
  right: 'issuers.users:read',
  view: 'web/console/user',
  async load({ work, params }) {
    const user = await target(work, params);
    const memberships = await readMemberships(work.db, work.issuer.id, user.id);
    const sessions = await sessionsOf(work, user.id).orderBy('updated_at', 'desc').limit(SHOWN);
    return {
      user: presentUser(user),
      name: nameOf(user.profile),
      hasPassword: user.password_hash !== null,
      factors: await factorsOf(work, user.id).orderBy('id').pluck('type'),
      memberships: memberships.slice(0, SHOWN).map((each) => ({ ...each, role: roleOf(effectiveScopes(each)) })),
      moreMemberships: Math.max(0, memberships.length - SHOWN),
      sessions: sessions.map((each) => ({ ...presentSession(each), device: describeDevice(each.user_agent) })),
      may: work.may,
    };
  },
});

function requireAnother(work: ConsoleWork, user: User): void {
  if (user.id === work.caller.userId) throw conflict('You would shut yourself out. Ask another operator to do this.');
}

function upon(
  path: string,
  question: Question | undefined,
  done: string,
  change: (work: ConsoleWork, user: User) => Promise<unknown>,
  next?: string,
): Part {
  return action(`/users/{user_id}/${path}`, {
    right: 'issuers.users:write',
    on: one,
    target,
    ask: question && (({ target }) => ({ ...question, title: `${question.title} ${target.email}?` })),
    async handle({ work, target }) {
      // Whatever takes something away asks first.
      if (question) await protectOwner(work, target.id);
      await change(work, target);
      return { done: `${target.email} ${done}.`, next };
    },
  });
}

export const userParts: Part[] = [
  list,
  blank,
  one,
  action('/users', {
    right: 'issuers.users:write',
    on: blank,
    form: Shape({ email: Email, email_verified: Type.Boolean(), ...optional({ name: Name, password: Text(1024) }) }),
    prepare: ({ work, form }) => passwordHashFrom(form, [form.email, work.issuer.name]),
    async handle({ work, form: { email, email_verified, name }, prepared }) {
      const user = await createUser(work, {
        email,
        ...vouching({ email_verified }),
        profile: { name: name ?? null },
        password_hash: prepared,
      });
      return { done: `${user.email} is created.`, next: `${list.path}/${user.id}` };
    },
  }),
  upon(
    'block',
    {
      title: 'Block',
      text: 'Every sign-in and token of theirs ends, and they cannot sign in until you unblock them.',
      submit: 'Block',
    },
    'is blocked',
    async (work, user) => {
      requireAnother(work, user);
      await updateUser(work, user, { status: 'blocked' });
    },
  ),
  upon('unblock', undefined, 'can sign in again', (work, user) => updateUser(work, user, { status: 'active' })),
  upon(
    'end-sign-ins',
    {
      title: 'End the sign-ins of',
      text: 'They are signed out of every browser and app, and their refresh tokens stop working.',
      submit: 'End sign-ins',
    },
    'is signed out everywhere',
    (work, user) => protectOperator(work, user.id).then(() => endAllSessions(work, user.id, 'revoked')),
  ),
  upon(
    'reset-factors',
    {
      title: 'Reset the factors of',
      text: 'Their authenticator app, passkeys and recovery codes are removed, and their sign-ins end. Be sure that it is really they who ask.',
      submit: 'Reset factors',
    },
    'has no second factor now',
    resetFactors,
  ),
  upon(
    'delete',
    {
      title: 'Delete',
      text: 'Their sign-ins and memberships end at once. For 30 days the Core API can restore the account.',
      submit: 'Delete',
    },
    'is deleted',
    async (work, user) => {
      requireAnother(work, user);
      await deleteUser(work, user);
    },
    list.path,
  ),
];
