import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import expected from '../expected.json' with { type: 'json' };
import type { Plan, Suite } from './api.ts';
import { surprises } from './verdict.ts';

interface Run {
  key: string;
  plan: Plan;
  configuration: object;
  logs: string;
}

/** Runs a plan's modules in turn, since they share one redirect URI. Prints a line for each, and returns the totals. */
export async function runPlan(suite: Suite, { key, plan, configuration, logs }: Run) {
  const { id, modules } = await suite.createPlan(plan, configuration);
  if (modules.length === 0) throw new Error(`The suite has no modules for ${plan.name}`);
  console.log(`\n${key}: ${suite.url}/plan-detail.html?plan=${id}`);
  const totals = { modules: modules.length, PASSED: 0, WARNING: 0, REVIEW: 0, SKIPPED: 0, FAILED: 0, unexpected: 0 };
  for (const module of modules) {
    const name = module.testModule;
    const outcome = await suite.run(id, module);
    await writeFile(join(logs, `${key}.${name}.json`), JSON.stringify(outcome, null, 2));
    const found = surprises(name, outcome, expected);
    const result =
      outcome.status === 'FINISHED' && outcome.result && outcome.result in totals ? outcome.result : 'FAILED';
    totals[result as keyof typeof totals] += 1;
    if (found.length > 0) totals.unexpected += 1;
    console.log(`  ${found.length > 0 ? 'UNEXPECTED' : 'ok        '} ${result.padEnd(7)} ${name}`);
    for (const line of found) console.log(`      ${line}`);
  }
  return totals;
}
