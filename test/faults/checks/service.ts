import { summaryOf } from '../replica.ts';

/** Losing Redis, the receiver or the other replica is no reason to refuse anyone. */
export function steadyService({ replicas }) {
  const excused = [];
  return {
    promise: 'No answer is a 500, and none is 503 or missing without cause',
    /** A 503 is in order from the start of this step until its end. */
    async excusing(step) {
      const from = performance.now();
      await step();
      excused.push({ from, until: performance.now() });
    },
    verdict() {
      const isExcused = ({ startedAt, endedAt }) =>
        excused.some(({ from, until }) => endedAt > from && startedAt < until);
      const isWrong = (answer) =>
        answer.status === 503 ? !isExcused(answer) : answer.status >= 500 || (answer.status === 0 && !answer.killed);
      return {
        checked: Object.fromEntries(replicas.map(({ name, answers }) => [`on ${name}`, answers.length])),
        problems: replicas.flatMap((replica) =>
          replica.answers.filter(isWrong).map((answer) => `${summaryOf(answer)} ${replica.logOf(answer) ?? ''}`),
        ),
      };
    },
  };
}
