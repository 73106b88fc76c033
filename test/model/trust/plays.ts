import fc from 'fast-check';
import { check } from './check.ts';
import { Model } from './model.ts';
import { account } from './steps/account.ts';
import { conflicts } from './steps/conflicts.ts';
import { directory } from './steps/directory.ts';
import { operator } from './steps/operator.ts';
import { provider } from './steps/provider.ts';
import { signingIn } from './steps/signing-in.ts';
import { social } from './steps/social.ts';
import { World } from './world.ts';

/**
 * Everything that can happen. To add a way in, add one entry to a file in `steps/`, and every play may draw it:
 *
 * - `choices`: the values that each of its arguments can take.
 * - `when(model, choice)`: whether it can happen now.
 * - `expect(model, choice)`: changes the model as the rules say, and returns what `play` needs to know.
 * - `play(world, choice, expected)`: does it over HTTP, and puts the `secret` on each holding that was gained.
 *
 * A new kind of holding also needs a trial in `check.ts`.
 */
const STEPS = { ...signingIn, ...social, ...account, ...provider, ...directory, ...conflicts, ...operator };

// The same step twice running seldom shows more than once does.
const REPEAT_ODDS = 5;

const combinations = (choices) =>
  Object.entries(choices).reduce(
    (all, [name, values]) => all.flatMap((choice) => values.map((value) => ({ ...choice, [name]: value }))),
    [{}],
  );

/** Those of these moves that can happen in turn. */
function possible(moves) {
  const model = new Model();
  return moves.filter(({ step, choice }) => {
    if (!STEPS[step].when(model, choice)) return false;
    STEPS[step].expect(model, choice);
    return true;
  });
}

const describeMove = ({ step, choice }) =>
  `${step} (${Object.entries(choice)
    .map((pair) => pair.join(': '))
    .join(', ')})`;

const playOf = (moves) =>
  new fc.Value(
    { moves, [fc.toStringMethod]: () => `\n${moves.map((move) => `  ${describeMove(move)}\n`).join('')}` },
    undefined,
  );

/** Random walks through the model. Each move is drawn from those that can happen, so that none is wasted. */
export class Plays extends fc.Arbitrary {
  /** A step weighs 1 unless `weights` gives it a number, or a function of how far the play has come, from 0 to 1. */
  constructor(length, weights) {
    super();
    const unknown = Object.keys(weights).find((step) => !(step in STEPS));
    if (unknown) throw new Error(`There is no step "${unknown}".`);
    Object.assign(this, { length, weights });
  }

  generate(random) {
    const [model, moves] = [new Model(), []];
    while (moves.length < this.length) {
      // The shortest of these exponential waits falls to each step in proportion to its weight.
      const [{ step, choices }] = Object.entries(STEPS)
        .map(([step, { choices, when }]) => {
          const given = this.weights[step] ?? 1;
          const weight = typeof given === 'function' ? given(moves.length / (this.length - 1)) : given;
          const wait = (-Math.log(random.nextDouble()) / weight) * (moves.at(-1)?.step === step ? REPEAT_ODDS : 1);
          return { step, wait, choices: combinations(choices).filter((choice) => when(model, choice)) };
        })
        .filter(({ choices }) => choices.length > 0)
        .sort((a, b) => a.wait - b.wait);
      const choice = choices[random.nextInt(0, choices.length - 1)];
      STEPS[step].expect(model, choice);
      moves.push({ step, choice });
    }
    return playOf(moves);
  }

  canShrinkWithoutContext() {
    return false;
  }

  /** Drops the tail, then one move or two, each with those that depended on it. The shortest come first. */
  shrink({ moves }) {
    const shorter = moves.flatMap((first, index) => [
      moves.slice(0, index),
      ...moves.slice(index, index + 2).map((second) => moves.filter((move) => move !== first && move !== second)),
    ]);
    const distinct = new Map(shorter.map(possible).map((each) => [JSON.stringify(each), each]));
    const plays = [...distinct.values()].filter(({ length }) => length > 0).sort((a, b) => a.length - b.length);
    return fc.Stream.of(...plays.map(playOf));
  }
}

/** Plays the moves against the server, and compares it with the model after each. */
export async function perform(stage, { moves }) {
  const [world, model] = [new World(stage), new Model()];
  try {
    for (const move of moves) {
      const { step, choice } = move;
      await STEPS[step].play(world, choice, STEPS[step].expect(model, choice));
      await check(world, model, move === moves.at(-1));
    }
  } finally {
    await world.tidy?.();
  }
}
