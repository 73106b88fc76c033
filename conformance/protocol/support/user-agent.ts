import { type HTMLElement, parse } from 'node-html-parser';
import { CookieJar } from 'tough-cookie';

export interface Stop {
  url: URL;
  /** Absent when the agent was sent away from Muster. */
  response?: Response;
  dom: HTMLElement;
}

export function fieldsOf(form: HTMLElement): Record<string, string> {
  const hidden = form.querySelectorAll('input[type=hidden]');
  return Object.fromEntries(hidden.map(({ attributes }) => [attributes.name, attributes.value ?? '']));
}

export const asksForPassword = ({ dom }: Stop) => dom.querySelector('input[name=password]') !== null;

/** Keeps cookies and follows redirects within one origin. It never requests any other. */
export class UserAgent {
  readonly #jar = new CookieJar();
  readonly #origin: string;

  constructor(issuer: string) {
    this.#origin = new URL(issuer).origin;
  }

  async open(address: URL | string, form?: URLSearchParams, hops = 0): Promise<Stop> {
    const url = new URL(address);
    if (url.origin !== this.#origin) return { url, dom: parse('') };
    if (hops > 20) throw new Error(`Redirected in a loop, at ${url}`);
    const response = await fetch(url, {
      method: form ? 'POST' : 'GET',
      body: form,
      headers: { accept: 'text/html', cookie: await this.#jar.getCookieString(url.href) },
      redirect: 'manual',
    });
    for (const cookie of response.headers.getSetCookie()) await this.#jar.setCookie(cookie, url.href);
    const dom = parse(await response.text());
    const next = response.headers.get('location');
    return next ? this.open(new URL(next, url), undefined, hops + 1) : { url, response, dom };
  }

  /** Presses the page's first submit button. */
  submit({ url, dom }: Stop, typed: Record<string, string> = {}): Promise<Stop> {
    const button = dom.querySelector('form [type=submit]');
    const form = button?.closest('form');
    if (!button || !form) throw new Error(`There is no form at ${url}: ${dom.querySelector('main')?.text}`);
    const { name, value = '', formaction } = button.attributes;
    const fields = new URLSearchParams({ ...fieldsOf(form), ...(name && { [name]: value }), ...typed });
    return this.open(new URL(formaction ?? form.getAttribute('action') ?? '', url), fields);
  }
}
