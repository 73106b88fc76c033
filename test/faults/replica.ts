import { launch, ROOT } from '../support/processes.ts';

const ANSWER_LIMIT = 20_000;

/** One Muster process, and a record of every answer that it gave. */
export class Replica {
  answers = [];
  #runs = [];
  #serving;

  constructor(name, port, environment) {
    Object.assign(this, { name, url: `http://127.0.0.1:${port}`, environment: { ...environment, PORT: String(port) } });
  }

  async start() {
    const run = launch(process.execPath, [`${ROOT}dist/cli/main.js`, 'serve'], this.environment);
    this.#runs.push(run);
    await run.printed(/Muster is running at/);
    this.#serving = run;
  }

  async stop(signal = 'SIGKILL') {
    this.#serving = undefined;
    await this.#runs.at(-1)?.stop(signal);
  }

  /** What it logged about one request. */
  logOf({ headers }) {
    const id = headers.get('x-request-id');
    return this.#runs.flatMap(({ stdout }) => stdout.split('\n')).find((line) => id && line.includes(id));
  }

  /** Never throws: the status is 0 when no whole answer came, and then the request may or may not have taken effect. */
  async send(method, path, { json, form, headers = {} } = {}) {
    const answer = { request: `${method} ${path.split('?')[0]} on ${this.name}`, status: 0, headers: new Headers() };
    const run = this.#serving;
    if (!run) return { ...answer, text: 'not running' };
    answer.startedAt = performance.now();
    try {
      const response = await fetch(this.url + path, {
        method,
        headers: { ...(json && { 'content-type': 'application/json' }), ...headers },
        body: form ? new URLSearchParams(form) : JSON.stringify(json),
        redirect: 'manual',
        signal: AbortSignal.timeout(ANSWER_LIMIT),
      });
      const text = await response.text();
      const body = response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : undefined;
      Object.assign(answer, { status: response.status, headers: response.headers, text, body });
    } catch (error) {
      Object.assign(answer, { text: String(error.cause ?? error), killed: this.#serving !== run });
    }
    answer.endedAt = performance.now();
    this.answers.push(answer);
    return answer;
  }
}

export const succeeded = ({ status }) => status >= 200 && status < 300;

export const undecided = ({ status }) => status === 0 || status >= 500;

export const summaryOf = ({ request, status, text }) => `${request}: ${status} ${text.slice(0, 200)}`;
