import { parse } from 'node-html-parser';
import { CookieJar } from 'tough-cookie';
import { send } from './loopback.ts';

/** Where test apps say they live. Nothing listens there: a browser stops when it is sent on. */
export const APP_ORIGIN = 'https://app.example.test';

/** A browser without JavaScript. */
export class Browser {
  jar = new CookieJar(undefined, { allowSpecialUseDomain: true });

  constructor(headers = {}) {
    this.headers = headers;
  }

  async request(url, init = {}) {
    const cookie = [this.headers.cookie, await this.jar.getCookieString(String(url))].filter(Boolean).join('; ');
    const headers = { accept: 'text/html', ...this.headers, ...(cookie && { cookie }), ...init.headers };
    const response = await send(url, { ...init, headers });
    for (const header of response.headers.getSetCookie()) await this.jar.setCookie(header, String(url));
    return response;
  }

  async open(address, init) {
    const url = new URL(address);
    if (url.protocol !== 'http:') return new Page(this, url);
    const response = await this.request(url, init);
    const html = await response.text();
    const location = response.headers.get('location');
    return location ? this.open(new URL(location, url)) : new Page(this, url, response, html);
  }
}

class Page {
  constructor(browser, url, response, html = '') {
    const dom = parse(html, { blockTextElements: { script: true, style: true } });
    Object.assign(this, { browser, url, html, status: response?.status, headers: response?.headers, dom });
    this.atApp = response === undefined;
    this.heading = this.dom.querySelector('h1')?.text;
    this.alert = this.dom.querySelector('[role=alert]')?.text.trim();
    this.done = this.dom.querySelector('[role=status]')?.text.trim();
    this.faults = this.dom.querySelectorAll('.fault').map(({ text }) => text);
    this.text = this.dom.querySelector('body')?.text.replace(/\s+/g, ' ').trim();
  }

  #find(selector, label, within = this.dom) {
    const named = (each) =>
      label === undefined || each.text.trim() === label || each.getAttribute('aria-label') === label;
    const element = within.querySelectorAll(selector).find(named);
    if (!element) throw new Error(`No ${selector} "${label}" at ${this.url}: ${this.text}`);
    return element;
  }

  value(name) {
    return this.dom.querySelector(`[name=${name}]`)?.getAttribute('value');
  }

  /** The text of each row of the page's table. */
  get rows() {
    return this.dom.querySelectorAll('tbody tr').map(({ text }) => text.replace(/\s+/g, ' ').trim());
  }

  /** What stands beside a copy button. */
  copy(label) {
    return this.#find('.copyable > span', label).parentNode.querySelector('code').text;
  }

  follow(label) {
    return this.browser.open(new URL(this.#find('a', label).getAttribute('href'), this.url));
  }

  /** Fills in a form and presses one of its buttons; the page's first, unless told. */
  submit(values = {}, label = undefined, headers = {}) {
    const button = this.#find('form button', label);
    const form = button.closest('form');
    const body = new URLSearchParams();
    for (const input of [...form.querySelectorAll('input, textarea, select'), button]) {
      const { name, type, value } = input.attributes;
      if (!name || name in values || (['checkbox', 'radio'].includes(type) && !input.hasAttribute('checked'))) continue;
      const option = input.querySelector('option[selected]') ?? input.querySelector('option');
      body.append(name, option?.getAttribute('value') ?? value ?? (type === 'checkbox' ? 'on' : input.text));
    }
    for (const [name, value] of Object.entries(values)) for (const each of [value].flat()) body.append(name, each);
    const action = button.getAttribute('formaction') ?? form.getAttribute('action');
    return this.browser.open(new URL(action, this.url), { method: 'POST', body, headers });
  }
}
