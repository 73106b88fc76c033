import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { MINUTE } from '../../src/platform/clock.ts';
import { Plays, perform } from './trust/plays.ts';
import { THEMES } from './trust/themes.ts';
import { setStage } from './trust/world.ts';

const SEED = process.env.TEST_SEED ?? '1';
const EFFORT = Number(process.env.TEST_EFFORT ?? 1);

describe('Each actor holds the ways in that the rules give them, and no others', function () {
  // Shrinking a failure plays many more.
  this.timeout(10 * MINUTE * EFFORT);
  let stage;
  before(async () => {
    stage = await setStage();
  });

  for (const [theme, { plays, length, weights }] of Object.entries(THEMES)) {
    it(`when ${theme}`, async () => {
      const seed = createHash('sha256').update(`${SEED} ${theme}`).digest().readInt32BE();
      const property = fc.asyncProperty(new Plays(length, weights), (play) => perform(stage, play));
      await fc.assert(property, { seed, numRuns: Math.ceil(plays * EFFORT), includeErrorInReport: true });
    });
  }
});
