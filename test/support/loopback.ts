import { Agent, fetch, request } from 'undici';

const loopback = new Agent({
  connect: { lookup: (_host, _options, done) => done(null, [{ address: '127.0.0.1', family: 4 }]) },
});

/** A fetch for which every name is this machine, as with a hosts file. */
export const localFetch = (url, init) => fetch(url, { ...init, dispatcher: loopback });

/** The same, following no redirect. It does without fetch's web streams, which cost about as much as Muster's answer. */
export async function send(url, { method = 'GET', headers = {}, body } = {}) {
  const isForm = body instanceof URLSearchParams;
  const all = new Headers({
    'user-agent': 'node',
    ...(isForm && { 'content-type': 'application/x-www-form-urlencoded' }),
  });
  for (const [name, value] of Object.entries(headers)) all.set(name, value);
  const answer = await request(url, { method, headers: all, body: isForm ? String(body) : body, dispatcher: loopback });
  const bytes = Buffer.from(await answer.body.arrayBuffer());
  const fields = Object.entries(answer.headers).flatMap(([name, values]) =>
    [values].flat().map((each) => [name, each]),
  );
  return {
    status: answer.statusCode,
    headers: new Headers(fields),
    text: async () => new TextDecoder().decode(bytes),
    json: async () => JSON.parse(bytes),
    arrayBuffer: async () => bytes,
  };
}
