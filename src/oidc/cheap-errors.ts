import { errors } from 'oidc-provider';

class Stackless extends Error {
  constructor(message: string, options?: ErrorOptions) {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 0;
    super(message, options);
    Error.stackTraceLimit = limit;
  }
}

/** The library builds three refusals for each userinfo call that succeeds. Nobody reads their stacks, which are dear. */
export function dropRefusalStacks(): void {
  Object.setPrototypeOf(errors.OIDCProviderError, Stackless);
}
