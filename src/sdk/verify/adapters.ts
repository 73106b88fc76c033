import type { Caller } from './caller.ts';
import { VerifyError } from './errors.ts';
import type { RequestLike } from './request.ts';
import type { Verifier } from './verifier.ts';

/** The types name only what is used of each framework, so that none has to be installed. */

/** Lets the request through only by returning true, as `caller.can` and `caller.require` do. */
export type Rule<Request> = (caller: Caller, request: Request) => boolean | Promise<boolean>;

interface KoaContext extends RequestLike {
  state: object;
  status: number;
  body: unknown;
  set(headers: Record<string, string>): void;
}

interface ExpressResponse {
  locals?: object;
  writeHead(status: number, headers: Record<string, string>): unknown;
  end(body: string): unknown;
}

/** Puts the caller in `ctx.state.caller`. A refusal that is thrown further down is answered too. */
export function koaGuard<Context extends KoaContext>(verifier: Verifier, rule?: Rule<Context>) {
  return async (ctx: Context, next: () => Promise<unknown>): Promise<void> => {
    try {
      Object.assign(ctx.state, { caller: await admit(verifier, ctx, rule) });
      await next();
    } catch (error) {
      if (!(error instanceof VerifyError)) throw error;
      ctx.set(error.headers);
      ctx.status = error.status;
      ctx.body = error.body;
    }
  };
}

/** Puts the caller in `res.locals.caller`. */
export function expressGuard<Request extends RequestLike>(verifier: Verifier, rule?: Rule<Request>) {
  return (request: Request, response: ExpressResponse, next: (error?: unknown) => void): void => {
    admit(verifier, request, rule).then(
      (caller) => {
        response.locals = Object.assign(response.locals ?? {}, { caller });
        next();
      },
      (error) => {
        // To Express, no error at all would mean that the request may go on.
        if (!(error instanceof VerifyError))
          return next(error instanceof Error ? error : new Error('The rule failed', { cause: error }));
        response.writeHead(error.status, { ...error.headers, 'Content-Type': 'application/json' });
        response.end(JSON.stringify(error.body));
      },
    );
  };
}

/** Hands the caller to the handler. A refusal that the handler throws is answered too. */
export function fetchGuard<Rest extends unknown[]>(
  verifier: Verifier,
  handler: (request: Request, caller: Caller, ...rest: Rest) => Response | Promise<Response>,
) {
  return async (request: Request, ...rest: Rest): Promise<Response> => {
    try {
      return await handler(request, await verifier.verify(request), ...rest);
    } catch (error) {
      if (!(error instanceof VerifyError)) throw error;
      return Response.json(error.body, { status: error.status, headers: error.headers });
    }
  };
}

async function admit<Request extends RequestLike>(verifier: Verifier, request: Request, rule?: Rule<Request>) {
  const caller = await verifier.verify(request);
  if (!rule || (await rule(caller, request)) === true) return caller;
  throw new VerifyError('insufficient_scope', 'The caller may not do this.', {
    scheme: caller.claims.cnf ? 'DPoP' : 'Bearer',
  });
}
