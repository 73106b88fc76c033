import { sortedSet } from '../../platform/json.ts';
import type { SignInMethod } from '../assurance/assurance.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { type User, usersOf } from './model.ts';

/**
 * A customer's provider may sign its people in, and its directory may move their addresses. Neither may keep a way into
 * an account that later becomes an operator's, so the account remembers what either could have set up.
 */

type Part = User['on_providers_word'][number];

export function noteProvidersWord(work: IssuerWork, user: User, ...parts: Part[]): Promise<void> {
  return keep(work, user, sortedSet([...user.on_providers_word, ...parts]) as Part[]);
}

/** For when those parts are gone, and every sign-in that they began has ended. */
export function forgetProvidersWord(work: IssuerWork, user: User, ...parts: Part[]): Promise<void> {
  return keep(
    work,
    user,
    user.on_providers_word.filter((part) => !parts.includes(part)),
  );
}

/** Whether a sign-in showed something that no customer's provider or directory could have come by. */
export function isUsersOwn({ on_providers_word: marked }: User, methods: SignInMethod[]): boolean {
  const restsOn: Partial<Record<SignInMethod, Part>> = {
    password: 'password',
    magic_link: 'address',
    passkey: 'factors',
    social: 'social',
  };
  return methods.some((method) => restsOn[method] && !marked.includes(restsOn[method]));
}

async function keep(work: IssuerWork, { id }: User, on_providers_word: Part[]): Promise<void> {
  await usersOf(work).where({ id }).update({ on_providers_word });
}
