import type { Entry, Outcome } from './api.ts';

/** One thing short of a clean pass that is known and accepted. */
export interface Expectation {
  result: string;
  condition: string;
  /** Fields that the log entry must have, so that another problem under the same condition is still caught. */
  details?: Record<string, unknown>;
  modules: string[];
  reason: string;
}

const NOTABLE = ['FAILURE', 'WARNING', 'REVIEW', 'SKIPPED'];

function explains({ result, condition, details = {} }: Expectation, entry: Entry): boolean {
  const agrees = ([name, value]: [string, unknown]) => JSON.stringify(entry[name]) === JSON.stringify(value);
  return result === entry.result && condition === entry.src && Object.entries(details).every(agrees);
}

/** Every way in which a module differs from what is expected of it. No failure can be expected. */
export function surprises(module: string, { status, result, log }: Outcome, all: Expectation[]): string[] {
  const expected = all.filter((each) => each.modules.includes(module) && each.result !== 'FAILURE');
  // A module that accepts a redirect or an error page withdraws its request for the page once it is redirected.
  const notable = log.filter((entry) => NOTABLE.includes(entry.result ?? '') && !entry.image_no_longer_required);
  const found = [
    ...notable
      .filter((entry) => !expected.some((each) => explains(each, entry)))
      .map((entry) => `${entry.result} ${entry.src}: ${entry.msg}`),
    // A reason that no longer applies would hide the problem's return.
    ...expected
      .filter((each) => !notable.some((entry) => explains(each, entry)))
      .map((each) => `Expected ${each.result} ${each.condition}, which did not occur`),
  ];
  if (status !== 'FINISHED') found.push(`The module did not finish: ${status}`);
  else if (found.length === 0 && result !== 'PASSED' && !expected.some((each) => each.result === result)) {
    found.push(`It ended ${result}, and its log does not say why`);
  }
  return [...new Set(found)];
}
