import { formatDate, formatTime, type Locale, translator } from '../../platform/messages.ts';
import { renderTemplate } from '../../platform/templates.ts';
import { csrfToken } from '../pages/csrf.ts';
import type { Visit } from '../pages/page.ts';
import { filterOf } from './listing.ts';
import type { Refusal } from './refusals.ts';

/** The form that has just been posted, when its screen is drawn again. */
export interface Sent {
  to: string;
  refusal?: Refusal;
}

interface Place {
  /** The gate's URL, under which the paths that views give are taken. */
  here: string;
  pageUrl: string;
  sent: Sent | undefined;
}

type Options = Record<string, unknown>;

// U+2800 is the blank Braille pattern.
const VISIBLE = /[^\s\p{Cc}\p{Default_Ignorable_Code_Point}\u2800]/u;

/** What views build with, as `ui`. Each returns the markup of a template in views/web/dashboard, where all escaping is done. */
export function widgets(visit: Visit, locale: Locale, { here, pageUrl, sent }: Place): object {
  const t = translator(locale);
  const part = (name: string, options: Options): string =>
    renderTemplate(`web/dashboard/${name}`, { t, ui, ...options });
  const unmarked = new Set(sent?.refusal?.problems);
  const filter = (name: string): string => filterOf(visit, name);
  const urlOf = (path: string): string => (path.startsWith('/') ? here + path : path);

  const form = (path: string, editable = true) => {
    const wasSent = urlOf(path).split('?')[0] === sent?.to;
    const control = (template: string) => (name: string, options: Options) => {
      const problems = wasSent ? [...unmarked].filter((problem) => isAbout(problem.path, name)) : [];
      const focus = problems.length > 0 && unmarked.size === sent?.refusal?.problems.length;
      for (const problem of problems) unmarked.delete(problem);
      const typed = wasSent && name !== 'password' ? visit.fields.getAll(name) : undefined;
      return part(template, {
        ...options,
        name,
        id: `field-${name}`,
        disabled: !editable,
        typed,
        focus,
        problem: problems[0]?.message,
      });
    };
    return {
      open: (options: Options = {}) =>
        part('form', { ...options, url: urlOf(path), csrf: csrfToken(visit.ctx, visit.site, visit.platform.vault) }),
      foot: (label: string) => part('foot', { label, editable }),
      editable,
      wasSent,
      input: control('input'),
      select: control('select'),
      choices: control('choices'),
      toggle: control('toggle'),
    };
  };

  const ui = {
    form,
    filter,
    /** A name, unless nothing of it would show. */
    legible: (name?: string | null) => (name && VISIBLE.test(name) ? name : undefined),
    /** The page's own address with its filters, and these changed. */
    url(changes: Record<string, string | undefined>): string {
      const query = new URLSearchParams(visit.ctx.querystring);
      for (const name of ['before', 'after', 'lang', ...Object.keys(changes)]) query.delete(name);
      for (const [name, value] of Object.entries(changes)) if (value) query.set(name, value);
      return query.size > 0 ? `${pageUrl}?${query}` : pageUrl;
    },
    /** Call it after the forms, since it names only the faults that no field has shown. */
    refusal: () => (sent?.refusal ? part('refusal', { ...sent.refusal, unmarked: [...unmarked] }) : ''),
    button: (path: string, label: string, options: Options = {}) =>
      part('button', { ...options, label, form: form(path) }),
    link: (path: string, label: string, options: Options = {}) => part('link', { ...options, label, url: urlOf(path) }),
    icon: (name: string) => part('icon', { name }),
    badge: (label: string, tone = '') => part('badge', { label, tone }),
    copy: (label: string, value: string) => part('copy', { label, value }),
    identity: (name: string, options: Options & { path?: string } = {}) =>
      part('identity', { ...options, name, url: options.path && urlOf(options.path) }),
    time: (time: number) => part('time', { time, text: formatTime(locale, time) }),
    date: (time: number) => part('time', { time, text: formatDate(locale, time), dateOnly: true }),
    number: (count: number) => count.toLocaleString(locale),
    search: (options: Options) => part('search', { ...options, url: pageUrl }),
    step: (options: Options) => part('step', options),
    tabs: (label: string, tabs: Options[]) => part('tabs', { label, tabs }),
    empty: (options: Options) => part('empty', { ...options, pageUrl }),
    pager: (listing: Options) => part('pager', { listing }),
  };
  return ui;
}

// A rule names a field from where it stands: `redirect_uris.0`, or `custom_css` for `branding.custom_css`.
function isAbout(path: string, name: string): boolean {
  const field = path.replace(/\.\d+$/, '');
  return `.${name}`.endsWith(`.${field}`) || `.${field}`.endsWith(`.${name}`);
}
