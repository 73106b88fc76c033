import { expect } from 'chai';

/** `undefined` leaves a parameter out, and an array repeats it. */
export type Params = Record<string, string | string[] | undefined>;

export type Answer = Awaited<ReturnType<typeof send>>;

export function encode(params: Params): URLSearchParams {
  return new URLSearchParams(
    Object.entries(params).flatMap(([name, values = []]) => [values].flat().map((value) => [name, value])),
  );
}

export async function send(url: string, init: RequestInit = {}) {
  const response = await fetch(url, { ...init, redirect: 'manual' });
  const text = await response.text();
  const isJson = /json/.test(response.headers.get('content-type') ?? '');
  return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
}

export function post(url: string, params: Params, headers: Record<string, string> = {}) {
  return send(url, { method: 'POST', body: encode(params), headers });
}

export function ok({ status, text, body }: Answer) {
  expect(status, text).to.equal(200);
  return body;
}

export function expectError(answer: Answer, status: number, error: string) {
  expect([answer.status, answer.body?.error], answer.text).to.deep.equal([status, error]);
}
