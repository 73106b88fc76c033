import Provider, { type errors, type KoaContextWithOIDC } from 'oidc-provider';
import type { Step } from '../model/assurance/assurance.ts';
import type { SigningKey } from '../model/issuers/signing-keys.ts';
import type { Session } from '../model/sessions/model.ts';
import type { Site } from '../model/sites/site.ts';
import type { Platform } from '../platform/platform.ts';
import type { OrganizationClaims } from '../tokens/claim.ts';
import type { SingleUseKind } from '../tokens/grants.ts';
import type { LiveMembership } from '../tokens/memberships.ts';
import type { Holder, LiveAccessToken } from '../tokens/read.ts';

export type OidcContext = KoaContextWithOIDC;

/** What one Provider is built for. */
export interface Realm {
  platform: Platform;
  /** As it was when the Provider was built. Pages use the request's own, whose settings are current. */
  site: Site;
  keys: SigningKey[];
}

/** What our hooks pass to each other during one request. It lives no longer, so nothing here is a cache. */
interface RequestState {
  site?: Site;
  session?: Session;
  /** Read with the presented token, in the same statement. */
  holder?: Holder;
  presented?: { kind: SingleUseKind; value: string; claimsVersion: number };
  /** The refresh asks for a token for Muster's own APIs, and its client may. */
  refreshesForIssuer?: boolean;
  accessToken?: LiveAccessToken;
  /** What was found before the request was handed to the library. */
  alreadyRead?: { jwt: string; token: LiveAccessToken | undefined };
  /** A JWT that was taken out of the parameters before the library could refuse it. */
  hiddenJwt?: string;
  /** The signed-in user's, once an authorization request has read them. */
  memberships?: LiveMembership[];
  /** In the picker, or for want of any other. */
  chosen?: string | undefined;
  /** The organization that the request names, which the user could join. */
  joinable?: string | undefined;
  /** The organization that an authorization request selected. */
  pin?: string;
  /** What the user must do before the request can go on. */
  step?: Step;
  /** Why an authorization request was refused. */
  refusal?: errors.OIDCProviderError;
  claims?: OrganizationClaims;
}

// On the request itself: an entry in a WeakMap for each one keeps the garbage collector busy.
const STATE = Symbol('request state');

export function stateOf(ctx: { req: object }): RequestState {
  const request: { [STATE]?: RequestState } = ctx.req;
  request[STATE] ??= {};
  return request[STATE];
}

/** The request that the library is serving, for adapters, which are not handed it. */
export function currentContext(): OidcContext {
  const { ctx } = Provider;
  if (!ctx) throw new Error('An adapter was used outside a request');
  return ctx;
}

export function textParam(params: Record<string, unknown> | undefined, name: string): string | undefined {
  const value = params?.[name];
  return typeof value === 'string' ? value : undefined;
}
