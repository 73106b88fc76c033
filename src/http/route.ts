import type { Context } from 'koa';
import type { Static, TObject, TSchema } from 'typebox';
import type { Db } from '../platform/database.ts';
import type { Platform } from '../platform/platform.ts';
import type { Work } from '../platform/work.ts';

export type Params = Record<string, string>;

type ParamsOf<Path extends string> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Record<Name, string> & ParamsOf<Rest>
  : unknown;

/** How a family of routes is reached: its path, its credential, and the check that every one of them gets. */
export interface Door<Scoped extends Work, Right extends string> {
  prefix: string;
  /** Names of OpenAPI security schemes, any of which will do. */
  security: string[];
  /** Identifies the caller, or throws. Runs outside any transaction. */
  admit(request: { ctx: Context; params: Params; right: Right; platform: Platform }): Promise<Admission<Scoped>>;
}

export interface Admission<Scoped extends Work> {
  /** Whose idempotency keys these are. */
  caller: string;
  /** When the caller is a user, whose changes take turns. */
  userId?: string;
  /** Runs first in every change. It proves that the credential still stands, and keeps it so until the commit. */
  hold(db: Db): Promise<void>;
  /** Finds what the path names and checks the caller's right to it. In a change, it also takes the locks. */
  enter(work: Work, changing: boolean): Promise<Scoped>;
}

/** Reaches one step further down a door's path. */
export function nestedDoor<Outer extends Work, Inner extends Work, Right extends string>(
  outer: Door<Outer, Right>,
  path: string,
  step: (work: Outer, params: Params, changing: boolean, right: Right) => Promise<Inner>,
): Door<Inner, Right> {
  return {
    prefix: outer.prefix + path,
    security: outer.security,
    async admit(request) {
      const { enter, ...admission } = await outer.admit(request);
      return {
        ...admission,
        enter: async (work, changing) => step(await enter(work, changing), request.params, changing, request.right),
      };
    },
  };
}

interface Input<Scoped, Path extends string, Query extends TSchema, Body extends TSchema> {
  work: Scoped;
  params: ParamsOf<Path>;
  query: Static<Query>;
  body: Static<Body>;
}

export interface Description<Right extends string = string> {
  /** The OpenAPI operation id. */
  name: string;
  summary: string;
  right: Right;
  status?: 200 | 201;
}

interface Declaration<
  Scoped extends Work,
  Path extends string,
  Query extends TSchema,
  Body extends TSchema,
  Response extends TSchema | undefined,
  Target,
  Prepared,
> {
  query?: Query;
  body?: Body;
  /** Without one, the answer is 204. */
  response?: Response;
  /** The object that the path names, locked when `lock` is set. `If-Match` is compared with its `updated_at`. */
  target?(work: Scoped, params: ParamsOf<Path>, lock: boolean): Promise<Target> | Target;
  /** True when this request only finishes what an earlier one began, whose `If-Match` has been honoured already. */
  resumes?(target: Target): boolean;
  /** Slow work, such as hashing or the network, done before the transaction opens. */
  prepare?(input: Input<Scoped, Path, Query, Body> & { target: Target; platform: Platform }): Promise<Prepared>;
  handle(
    input: Input<Scoped, Path, Query, Body> & { target: Target; prepared: Prepared },
  ): Result<Response> | Promise<Result<Response>>;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a handler that answers 204 returns nothing
type Result<Response> = Response extends TSchema ? Static<Response> : void;

export interface Versioned {
  updated_at: number;
}

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** A declaration with its types erased, as the server, the OpenAPI document and the access test see it. */
export interface Route
  extends Description,
    Declaration<Work, string, TSchema, TSchema, TSchema | undefined, Versioned | undefined, unknown> {
  method: Method;
  path: string;
  tag: string;
  door: Door<Work, string>;
}

/** Returns the function that declares routes behind one door, under one heading of the reference. */
export function routesBehind<Scoped extends Work, Right extends string>(door: Door<Scoped, Right>, tag: string) {
  return <
    Path extends string,
    Query extends TSchema = TObject,
    Body extends TSchema = TObject,
    Response extends TSchema | undefined = undefined,
    Target extends Versioned | undefined = undefined,
    Prepared = undefined,
  >(
    method: Method,
    path: Path,
    declaration: Description<Right> & Declaration<Scoped, Path, Query, Body, Response, Target, Prepared>,
  ): Route => {
    if (['PUT', 'PATCH', 'DELETE'].includes(method) && !declaration.target) {
      throw new Error(`${declaration.name} needs a target, or it would ignore If-Match`);
    }
    return { ...declaration, method, path: door.prefix + path, tag, door } as unknown as Route;
  };
}

export function successStatus(route: Route): number {
  return route.response ? (route.status ?? 200) : 204;
}
