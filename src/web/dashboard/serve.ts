import { StepUpNeeded } from '../../api/callers/rights.ts';
import { ApiError, invalidField } from '../../http/errors.ts';
import { translator } from '../../platform/messages.ts';
import { reading, type Work } from '../../platform/work.ts';
import { changeOnPage, type Page, PageNotice, type Visit } from '../pages/page.ts';
import { localeOf, seeOther } from '../pages/render.ts';
import { flowUrl } from '../sign-in/flow.ts';
import { runStep } from '../sign-in/steps.ts';
import { draw } from './draw.ts';
import { leaveFlash } from './flash.ts';
import { formValues } from './form.ts';
import { describeRefusal, translateRefusal } from './refusals.ts';
import { type Action, fillPath, type Input, type Part, type Screen } from './screen.ts';

type Enter = (work: Work, changing: boolean) => Promise<Work>;

export function pagesOf(part: Part): Page[] {
  const page = (method: Page['method'], run: (input: Input<Work>, enter: Enter) => Promise<void> | void): Page => ({
    method,
    path: part.path,
    handle: (visit) => throughGate(visit, part, run),
  });
  if ('view' in part) return [page('GET', (input) => show(input, part))];
  if ('send' in part) return [page('GET', part.send)];
  const post = page('POST', (input, enter) => perform(input, part, enter));
  return part.ask ? [page('GET', (input) => ask(input, part)), post] : [post];
}

async function throughGate(
  visit: Visit,
  part: Part,
  run: (input: Input<Work>, enter: Enter) => Promise<void> | void,
): Promise<void> {
  const { ctx, params, platform } = visit;
  const reachedByGet = !('on' in part) || part.ask;
  const back = fillPath(reachedByGet ? part.path : part.on.path, params) + ctx.search;
  try {
    const enter = await part.gate.admit(visit, part.right, back);
    const work = await enter(reading(platform), false);
    await run({ visit, work, params, t: translator(localeOf(visit)) }, enter);
  } catch (error) {
    if (error instanceof StepUpNeeded) {
      visit.organization = error.organization;
      return runStep(visit, { next: back, org: error.organization.id, locales: visit.locales }, error.step);
    }
    if (!(error instanceof ApiError) || ![403, 404].includes(error.status)) throw error;
    const home = `/${part.path.split('/')[1]}`;
    const link =
      part.path === home
        ? { href: flowUrl(visit, '/sign-in', { next: home }), label: 'invitation.switch' }
        : { href: visit.site.url + home, label: 'goBack' };
    if (error.status === 404) throw new PageNotice('error.gone', { status: 404, link });
    throw new PageNotice('error.denied', {
      status: 403,
      detail: translateRefusal(localeOf(visit), error.message),
      link,
    });
  }
}

async function show(input: Input<Work>, screen: Screen, more: object = {}): Promise<void> {
  await draw(input, screen, screen.view, { ...(await screen.load?.(input)), ...more });
}

async function ask(input: Input<Work>, action: Action, more: object = {}): Promise<void> {
  const { visit, work, params } = input;
  const question = await action.ask?.({ ...input, target: await action.target?.(work, params, false) });
  const [url, cancelUrl] = [action, action.on].map(({ path }) => visit.site.url + fillPath(path, params));
  await draw(input, action.on, 'web/dashboard/question', { question, url, cancelUrl, ...more });
}

/** The right to act does not bring the right to read the screen that the form is on. */
async function maySeeScreen({ visit, params }: Input<Work>, { on, right }: Action): Promise<boolean> {
  if (on.right === right) return true;
  try {
    const enter = await on.gate.admit(visit, on.right, fillPath(on.path, params));
    await enter(reading(visit.platform), false);
    return true;
  } catch (error) {
    if (error instanceof ApiError && error.status === 403) return false;
    throw error;
  }
}

/** As an API's change: validated, prepared, then made in one transaction with the right checked again under its locks. */
async function perform(input: Input<Work>, action: Action, enter: Enter): Promise<void> {
  const { visit, params } = input;
  const sentTo = visit.site.url + fillPath(action.path, params);
  const seen = { ...input, target: await action.target?.(input.work, params, false) };
  try {
    const form = formValues(visit, action.form);
    const phrase = (await action.ask?.(seen))?.phrase;
    if (phrase && visit.field('phrase').trim() !== phrase) throw invalidField('phrase', 'does not match');
    const prepared = await action.prepare?.({ ...seen, form });
    const outcome = await changeOnPage(visit, async (unscoped) => {
      const work = await enter(unscoped, true);
      return action.handle({ ...input, work, target: await action.target?.(work, params, true), form, prepared });
    });
    if ('leave' in outcome) return seeOther(visit.ctx, outcome.leave);
    if ('redraw' in outcome) {
      if (!(await maySeeScreen(input, action)))
        throw new ApiError('access_denied', `This needs the right ${action.on.right}.`);
      return await show(input, action.on, { ...outcome.redraw, sent: { to: sentTo } });
    }
    const next = outcome.next ?? fillPath(action.on.path, params);
    leaveFlash(visit, next.replace(/\?.*/, ''), outcome);
    seeOther(visit.ctx, visit.site.url + next);
  } catch (error) {
    if (error instanceof StepUpNeeded || !(error instanceof ApiError) || ![400, 403, 409, 429].includes(error.status))
      throw error;
    if (!action.ask && !(await maySeeScreen(input, action))) throw error;
    const sent = { to: sentTo, refusal: describeRefusal(localeOf(visit), error) };
    await (action.ask ? ask(input, action, { sent }) : show(input, action.on, { sent }));
    visit.ctx.status = error.status;
    visit.ctx.set(error.extras.headers ?? {});
  }
}
