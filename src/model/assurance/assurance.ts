import { domainOf } from '../../platform/addresses.ts';
import type { Outdated } from '../../sdk/verify/protocol.ts';
import type { LoginMethod } from '../issuers/schemas.ts';

/** Something that a sign-in really did. A connection is named by its key, which changes with its provider. */
export type SignInMethod = LoginMethod | 'totp' | 'recovery_code' | ConnectionKey;
export type ConnectionKey = `sso:${string}`;

export interface SignIn {
  email: string;
  methods: SignInMethod[];
}

/** What an organization asks of a sign-in. */
export interface Assurance {
  mfa?: true;
  methods?: LoginMethod[];
  superAdmin?: true;
  /** Present while its connection is enabled. `bound` lists the domains whose users must use it. */
  connection?: { key: ConnectionKey; trustMfa: boolean; bound: string[] };
}

/** Unless it lists some, an organization takes every method. Operators get in socially only by choice. */
export function allowedMethods(rules: Assurance | null): LoginMethod[] {
  return rules?.methods ?? ['password', 'magic_link', 'passkey', ...(rules?.superAdmin ? [] : (['social'] as const))];
}

export const STEPS = ['sso_required', 'login_method_not_allowed', 'mfa_required'] as const;
export type Step = (typeof STEPS)[number];

export const ACR = { single: 'urn:muster:acr:1fa', multi: 'urn:muster:acr:2fa' };

export function isStep(reason: string): reason is Step {
  return STEPS.some((step) => step === reason);
}

export function isConnection(method: string): method is ConnectionKey {
  return method.startsWith('sso:');
}

/** A passkey is two factors by itself, since the authenticator must verify its user. */
export function isMultiFactor(methods: SignInMethod[]): boolean {
  return methods.some((method) => method === 'passkey' || method === 'totp' || method === 'recovery_code');
}

/** The first thing that this sign-in has yet to do for the organization; undefined when it has met every rule. */
export function missingStep(rules: Assurance | null, { email, methods }: SignIn): Step | undefined {
  if (!rules) return undefined;
  const { connection } = rules;
  if (connection && methods.includes(connection.key)) {
    return rules.mfa && !connection.trustMfa && !isMultiFactor(methods) ? 'mfa_required' : undefined;
  }
  if (connection?.bound.includes(domainOf(email))) return 'sso_required';
  // Another organization's connection shows no more than control of the address, and never opens the super-admin one.
  const counted = methods.map((method) => (isConnection(method) && !rules.superAdmin ? 'magic_link' : method));
  if (!allowedMethods(rules).some((method) => counted.includes(method))) return 'login_method_not_allowed';
  return rules.mfa && !isMultiFactor(methods) ? 'mfa_required' : undefined;
}

/** The sign-ins that met the rules before and could miss a step after, as nearly as a token's `amr` tells them apart. */
export function signInsHeldBack(before: Assurance | null, after: Assurance | null): Outdated[] {
  if (!after) return [];
  const [was, is] = [before?.connection, after.connection];
  // An access token does not show its user's address.
  if (is?.bound.some((domain) => !was?.bound.includes(domain))) return ['user_entry'];
  const dropped = allowedMethods(before).filter((method) => !allowedMethods(after).includes(method));
  const heldBack = dropped.map((method): Outdated => `amr:${AMR[method]?.[0]}`);
  if (dropped.includes('magic_link') || (was && (was.key !== is?.key || (was.trustMfa && !is.trustMfa))))
    heldBack.push('amr:fed');
  if (after.mfa && !before?.mfa) heldBack.push('single_factor');
  return heldBack;
}

// RFC 8176 has no value for a mailed link, a social sign-in or federation; `pop` is from OpenID's EAP profile.
const AMR: Record<string, string[]> = {
  password: ['pwd'],
  magic_link: ['email'],
  passkey: ['pop', 'user'],
  social: ['social', 'fed'],
  totp: ['otp'],
  recovery_code: ['otp'],
};

/** Only what Muster saw for itself: a provider that an organization trusts for MFA does not make `mfa` appear. */
export function amrOf(methods: SignInMethod[]): string[] {
  return [
    ...new Set([...methods.flatMap((method) => AMR[method] ?? 'fed'), ...(isMultiFactor(methods) ? ['mfa'] : [])]),
  ];
}

export function acrOf(methods: SignInMethod[]): string {
  return isMultiFactor(methods) ? ACR.multi : ACR.single;
}
