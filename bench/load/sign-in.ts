import { createHash, randomBytes } from 'node:crypto';
import { expectSame, expectStatus, jsonOf, type Tokens } from './checks.ts';
import { type Connection, requestText } from './connection.ts';
import { basic, CALLBACK, type Client, PASSWORD, type Person, type Target } from './target.ts';

const MOST_PAGES = 12;

interface Visit {
  url: URL;
  form?: string;
}

/** A whole sign-in by a new browser: authorization request, the server's own forms, and the code exchange. */
export async function signIn(connection: Connection, target: Target, client: Client, person: Person): Promise<Tokens> {
  const verifier = randomBytes(32).toString('base64url');
  const state = randomBytes(8).toString('hex');
  const query = new URLSearchParams({
    response_type: 'code',
    client_id: client.id,
    redirect_uri: CALLBACK,
    scope: target.scope,
    state,
    code_challenge: createHash('sha256').update(verifier).digest('base64url'),
    code_challenge_method: 'S256',
    ...(person.pin && { org: person.pin }),
  });
  const { searchParams } = await browse(connection, new URL(`?${query}`, target.endpoints.authorization), person);
  expectSame('The error', searchParams.get('error'), null);
  expectSame('The state', searchParams.get('state'), state);
  const form = new URLSearchParams({
    grant_type: 'authorization_code',
    code: searchParams.get('code') ?? '',
    redirect_uri: CALLBACK,
    code_verifier: verifier,
  });
  const request = requestText(target.endpoints.token, `Authorization: ${basic(client)}\r\n`, String(form));
  return jsonOf<Tokens>(await connection.send(request));
}

async function browse(connection: Connection, start: URL, person: Person): Promise<URL> {
  const cookies = new Map<string, string>();
  let visit: Visit = { url: start };
  for (let page = 0; page < MOST_PAGES; page++) {
    const cookie = cookies.size ? `Cookie: ${[...cookies].map((pair) => pair.join('=')).join('; ')}\r\n` : '';
    const answer = await connection.send(requestText(visit.url, `Accept: text/html\r\n${cookie}`, visit.form));
    for (const [, name = '', value] of answer.head.matchAll(/\nset-cookie: *([^=]+)=([^;\r]*)/gi)) {
      if (value) cookies.set(name, value);
      else cookies.delete(name);
    }
    const location = /\nlocation: *(\S+)/i.exec(answer.head)?.[1];
    if (!location) expectStatus(answer, 200);
    visit = location ? { url: new URL(location, visit.url) } : fillIn(answer.body, visit.url, person);
    if (visit.url.href.startsWith(CALLBACK)) return visit.url;
    expectSame('The next page’s origin', visit.url.origin, start.origin);
  }
  throw new Error(`The sign-in did not end; it was last at ${visit.url.pathname}`);
}

function fillIn(html: string, page: URL, { email }: Person): Visit {
  const [form = '', tag = ''] = /(<form[^>]*>).*?<\/form>/s.exec(html) ?? [];
  if (!form) throw new Error(`There is no form at ${page.pathname}`);
  const typed: Record<string, string> = { email, username: email, password: PASSWORD };
  const fields = new URLSearchParams();
  for (const [input] of form.matchAll(/<input[^>]*>/g)) {
    const name = attribute(input, 'name');
    if (name) fields.set(name, typed[name] ?? attribute(input, 'value'));
  }
  return { url: new URL(attribute(tag, 'action'), page), form: String(fields) };
}

function attribute(tag: string, name: string): string {
  return new RegExp(`\\s${name}="([^"]*)"`).exec(tag)?.[1]?.replaceAll('&amp;', '&') ?? '';
}
