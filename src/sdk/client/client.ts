import { type AnyInput, type Name, prepareCall } from './call.ts';
import { type Operations, ROUTES } from './generated.ts';
import { type CallOptions, type ClientOptions, settle } from './options.ts';
import { type AnyPage, everyItem } from './paging.ts';
import { send } from './retries.ts';

export type Input<Operation extends keyof Operations> = Operations[Operation][0];
export type Output<Operation extends keyof Operations> = Operations[Operation][1];

type Method<Given, Result> =
  Record<never, never> extends Given
    ? (input?: Given, options?: CallOptions) => Result
    : (input: Given, options?: CallOptions) => Result;

type IfPaged<Operation extends Name> = (typeof ROUTES)[Operation]['length'] extends 3 ? Operation : never;
type ItemOf<Page> = Page extends (infer Item)[] | { data: (infer Item)[] } ? Item : never;

/** A method for each operation of the OpenAPI document. It resolves to the answer's body, or throws a `MusterError`. */
export type MusterClient = { [Each in keyof Operations]: Method<Input<Each>, Promise<Output<Each>>> } & {
  /** The lists again, each as an iterator over all its pages. */
  all: { [Each in keyof Operations as IfPaged<Each>]: Method<Input<Each>, AsyncGenerator<ItemOf<Output<Each>>, void>> };
};

export function createClient(clientOptions: ClientOptions): MusterClient {
  const settings = settle(clientOptions);
  let { accountId } = settings;

  async function call(name: Name, input: AnyInput = {}, options: CallOptions = {}): Promise<unknown> {
    const inAccount = ROUTES[name][1].includes('{account_id}');
    if (inAccount && !accountId) {
      const caller = (await call('getCaller', {}, { signal: options.signal })) as Output<'getCaller'>;
      accountId = caller.data.account_id;
    }
    const whole = inAccount ? { ...input, account_id: accountId } : input;
    return send(settings, await prepareCall(settings, name, whole, options));
  }

  function list(name: Name, input: AnyInput = {}, options: CallOptions = {}): AsyncGenerator<unknown> {
    return everyItem((query) => call(name, { ...input, query }, options) as Promise<AnyPage>, input.query);
  }

  const names = Object.keys(ROUTES) as Name[];
  const paged = names.filter((name) => ROUTES[name].length === 3);
  return {
    ...Object.fromEntries(names.map((name) => [name, call.bind(null, name)])),
    all: Object.fromEntries(paged.map((name) => [name, list.bind(null, name)])),
  } as unknown as MusterClient;
}
