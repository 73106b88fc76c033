import { manyIssuers } from './scale/issuers.ts';
import { deletion, largestOrganization } from './scale/largest-organization.ts';
import { lists } from './scale/lists.ts';
import { FULL, SMOKE } from './scale/population.ts';
import { moreConnections, overload, signInFlood } from './scale/pressure.ts';
import { roleSpeed, sharedEdits } from './scale/roles.ts';
import { search } from './scale/search.ts';
import { soak } from './scale/soak.ts';
import { type Finding, type Item, Stage } from './scale/stage.ts';
import { curve, fullDatabase, pinned } from './scale/token-speed.ts';
import { BROKEN, runBenchmark, throwIfEnding } from './support/cleanup.ts';
import { chosen, readFlags, wholeNumber } from './support/flags.ts';
import { describeMachine, saveResult } from './support/results.ts';

// The order matters: "full" wants two servers that are equally warm, "search" restarts the seeded one,
// and "delete" takes its largest organization away.
const ITEMS: Record<string, Item> = {
  issuers: manyIssuers,
  lists,
  full: fullDatabase,
  curve,
  pinned,
  largest: largestOrganization,
  roles: roleSpeed,
  edits: sharedEdits,
  connections: moreConnections,
  flood: signInFlood,
  overload,
  soak,
  search,
  delete: deletion,
};

const USAGE = `Checks that Muster stays flat on a large database and under pressure. Exits 1 if something does not hold.

  --items LIST        any of ${Object.keys(ITEMS)} (all)
  --small             a small seed, to try the harness
  --seconds N         the length of a round (2)
  --rounds N          rounds of each comparison (3)
  --warm N            seconds of warm-up before each (4)
  --soak N            the soak's seconds; 0 leaves it out (600)
  --node-flag=FLAG    for Muster's node; may be repeated
  --out FOLDER        where to write scale.json

Settings: TEST_POSTGRES_URL, TEST_REDIS_URL.`;

const flags = readFlags(USAGE, {
  items: { type: 'string' },
  small: { type: 'boolean' },
  seconds: { type: 'string', default: '2' },
  rounds: { type: 'string', default: '3' },
  warm: { type: 'string', default: '4' },
  soak: { type: 'string', default: '600' },
  'node-flag': { type: 'string', multiple: true },
  out: { type: 'string' },
});

const settings = {
  size: flags.small ? SMOKE : FULL,
  seconds: wholeNumber('seconds', flags.seconds, 1, 60),
  rounds: wholeNumber('rounds', flags.rounds, 1, 20),
  warmSeconds: wholeNumber('warm', flags.warm, 0, 120),
  soakSeconds: wholeNumber('soak', flags.soak, 0, 7200),
  musterNodeFlags: flags['node-flag'] ?? [],
};
const items = chosen('items', flags.items, ITEMS).filter(([name]) => name !== 'soak' || settings.soakSeconds > 0);

function verdict({ holds }: Finding): string {
  if (holds === undefined) return 'shown';
  return holds ? 'holds' : 'FAILS';
}

await runBenchmark(async (logFolder) => {
  const machine = await describeMachine();
  const stage = new Stage({ ...settings, logFolder });
  const findings: Record<string, Finding[]> = {};
  for (const [name, item] of items) {
    console.log(`\n${name}`);
    // One item's wrong answer is its own failure, and does not cost the others their seed.
    const found = await item(stage).catch((error): Finding[] => {
      throwIfEnding();
      process.exitCode = BROKEN;
      return [{ promise: 'It runs to its end, with every answer right', figure: String(error), holds: false }];
    });
    for (const finding of found) console.log(`  ${verdict(finding)}  ${finding.promise}\n         ${finding.figure}`);
    findings[name] = found;
  }
  const failed = Object.keys(findings).filter((name) => findings[name]?.some(({ holds }) => holds === false));
  console.log(failed.length > 0 ? `\nDoes not hold: ${failed.join(', ')}` : '\nAll that was checked holds.');
  if (failed.length > 0) process.exitCode ??= 1;
  if (flags.out) await saveResult(flags.out, 'scale.json', { machine, settings, seed: stage.census, findings });
});
