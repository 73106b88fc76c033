import { range } from '../support/figures.ts';
import { checkClientToken, checkUserinfo, checkUserTokens, jsonOf, type Tokens, verifySignatures } from './checks.ts';
import { Connection, requestText } from './connection.ts';
import type { Load, Step } from './run.ts';
import { signIn } from './sign-in.ts';
import { type Algorithm, basic, type Client, type Person, type Target } from './target.ts';

export type Scenario = (target: Target, connections: number) => Promise<Load>;

const SIGN_INS_AT_ONCE = 2;

/** Deals steps out to the connections. One that gets several takes them in turn. */
export function dealOut(port: number, steps: Step[], connections: number): Load {
  const takeInTurn = (own: Step[]): Step => {
    let turn = 0;
    return (connection) => (own[turn++ % own.length] as Step)(connection);
  };
  const share = (index: number): Step[] =>
    steps.length < connections
      ? [steps[index % steps.length] as Step]
      : steps.filter((_, position) => position % connections === index);
  return { port, steps: range(connections).map((index) => takeInTurn(share(index))) };
}

/** One family of tokens for each person, and at least one for each connection. */
async function signInAll(target: Target, client: Client, connections: number) {
  const { people, endpoints } = target;
  const waiting = range(Math.max(connections, people.length)).map((index) => people[index % people.length] as Person);
  const families: { person: Person; tokens: Tokens }[] = [];
  const work = async (): Promise<void> => {
    const connection = new Connection(endpoints.port);
    for (let person = waiting.pop(); person; person = waiting.pop()) {
      families.push({ person, tokens: await signIn(connection, target, client, person) });
    }
    connection.close();
  };
  await Promise.all(range(SIGN_INS_AT_ONCE).map(work));
  const jwts = families.flatMap(({ tokens }) => [tokens.id_token, tokens.access_token]);
  await verifySignatures(
    target,
    jwts.filter((token) => token.includes('.')),
  );
  return families;
}

export function refreshes(alg: Algorithm): Scenario {
  return async (target, connections) => {
    const client = target.apps[alg];
    const headers = `Authorization: ${basic(client)}\r\n`;
    const steps = (await signInAll(target, client, connections)).map(({ person, tokens }): Step => {
      let current = tokens.refresh_token;
      return async (connection) => {
        const form = `grant_type=refresh_token&refresh_token=${current}`;
        const next = jsonOf<Tokens>(await connection.send(requestText(target.endpoints.token, headers, form)));
        checkUserTokens(target, client, person, next);
        if (next.refresh_token === current) throw new Error('The refresh token was not rotated');
        current = next.refresh_token;
      };
    });
    return dealOut(target.endpoints.port, steps, connections);
  };
}

export function clientCredentialsStep(tokenEndpoint: URL, client: Client): Step {
  const request = requestText(tokenEndpoint, `Authorization: ${basic(client)}\r\n`, 'grant_type=client_credentials');
  let previous = '';
  return async (connection) => {
    const { access_token } = jsonOf<Tokens>(await connection.send(request));
    checkClientToken(client, access_token);
    if (access_token === previous) throw new Error('The same access token was issued twice');
    previous = access_token;
  };
}

export function clientCredentials(alg: Algorithm): Scenario {
  return async ({ endpoints, machines }, connections) =>
    dealOut(endpoints.port, [clientCredentialsStep(endpoints.token, machines[alg])], connections);
}

export const userinfo: Scenario = async (target, connections) => {
  const families = await signInAll(target, target.userinfoApp ?? target.apps.RS256, connections);
  const steps = families.map(({ person, tokens }): Step => {
    const request = requestText(target.endpoints.userinfo, `Authorization: Bearer ${tokens.access_token}\r\n`);
    return async (connection) => checkUserinfo(target, person, jsonOf(await connection.send(request)));
  });
  return dealOut(target.endpoints.port, steps, connections);
};

export const signIns: Scenario = async (target, connections) => {
  const client = target.apps.RS256;
  const stepFor = (person: Person): Step => {
    return async (connection) =>
      checkUserTokens(target, client, person, await signIn(connection, target, client, person));
  };
  return dealOut(target.endpoints.port, target.people.map(stepFor), connections);
};
