import { Liquid } from 'liquidjs';
import { invalidField } from '../../http/errors.ts';
import type { Content } from '../../platform/mail.ts';
import { errorMessage } from '../../platform/setup-error.ts';
import { oneLine } from '../../platform/text.ts';
import { describeKind, type LetterKind, type Values, valueNames } from './kinds.ts';

const MAX_OUTPUT = 200_000;
// None of the others: some read files, and some write a value without escaping it.
const TAGS = ['if', 'unless', 'case', 'for', 'break', 'continue', 'assign', 'capture', 'comment', '#', 'raw'];
// A filter cannot be interrupted, so only those that take one pass over their input. `raw` would undo the escaping.
const FILTERS =
  `append capitalize date default downcase escape escape_once first join last lstrip prepend remove replace
  rstrip size slice split strip strip_newlines truncate truncatewords upcase url_encode`.split(/\s+/);

function engine(escapes: boolean): Liquid {
  const liquid = new Liquid({
    templates: {},
    strictFilters: true,
    strictVariables: true,
    ownPropertyOnly: true,
    parseLimit: 100_000,
    renderLimit: 200,
    memoryLimit: 1_000_000,
    ...(escapes && { outputEscape: 'escape' }),
  });
  for (const tag of Object.keys(liquid.tags)) if (!TAGS.includes(tag)) delete liquid.tags[tag];
  for (const filter of Object.keys(liquid.filters)) if (!FILTERS.includes(filter)) delete liquid.filters[filter];
  // Every value is escaped as it is written, and must not be twice.
  if (escapes) for (const filter of ['escape', 'escape_once']) liquid.registerFilter(filter, (value: unknown) => value);
  return liquid;
}

const [plain, escaping] = [engine(false), engine(true)];

/** Throws a refusal that names the part, if it cannot be rendered or leaves out what the mail is for. */
export function renderLiquid(kind: LetterKind, template: Content, given: Values): Content {
  const values = Object.fromEntries(valueNames(kind).map((name) => [name, given[name] || null]));
  const render = (part: keyof Content): string => {
    let output: string;
    try {
      output = (part === 'html' ? escaping : plain).parseAndRenderSync(template[part], { ...values });
    } catch (error) {
      throw invalidField(part, `cannot be rendered: ${oneLine(errorMessage(error), 200)}`);
    }
    if (output.length > MAX_OUTPUT) throw invalidField(part, `must come to ${MAX_OUTPUT} characters at most`);
    if (!output.trim()) throw invalidField(part, 'must not come out empty');
    const needs = part === 'subject' ? [] : (describeKind(kind).needs ?? []);
    const missing = needs.find(
      (name) =>
        values[name] && !output.includes(values[name]) && !output.includes(values[name].replaceAll('&', '&amp;')),
    );
    if (missing) throw invalidField(part, `must show {{ ${missing} }}`);
    return output;
  };
  return { subject: render('subject'), text: render('text'), html: render('html') };
}
