import { Browser } from '../../support/browser.ts';
import { times } from '../../support/wait.ts';
import { succeeded, undecided } from '../replica.ts';
import { authorize, redeem, refresh, untilAcknowledged, untilDecided } from '../requests.ts';

const RACERS = 4;

/** Presents codes and refresh tokens to both replicas at once, and spent ones again when the faults are over. */
export async function singleUse(cluster) {
  const { tenant } = cluster;
  const app = await tenant.app({ refresh_grace: 0 });
  const checked = { 'raced codes': 0, 'raced refresh tokens': 0, 'late replays': 0 };
  const problems = [];
  const spent = [];

  async function race(kind, request) {
    const answers = await times(RACERS, (turn) => request(cluster.replica(turn)));
    const winners = answers.filter(succeeded).length;
    const decided = answers.filter((answer) => !undecided(answer)).length;
    // A race that nobody won, or that only one entered, shows nothing.
    if (winners > 0 && decided > 1) checked[kind]++;
    if (winners > 1) problems.push(`${kind}: one was spent ${winners} times`);
    if (winners === 0 && decided === RACERS) problems.push(`${kind}: a fresh one was refused to all`);
  }

  async function person() {
    const browser = new Browser();
    await app.signIn(await tenant.user(), {}, browser);
    return async (turn) => {
      const { code } = (await untilAcknowledged(cluster, turn, authorize(tenant, app, browser))).body;
      if (turn % 3 === 0) return race('raced codes', redeem(tenant, app, code));
      const redeemed = await redeem(tenant, app, code)(cluster.replica(turn + 1));
      if (!succeeded(redeemed)) return;
      const request = refresh(tenant, app, redeemed.body);
      if (turn % 3 === 1) return race('raced refresh tokens', request);
      // A race revokes its family, so only a token that was spent alone can show that spending outlasts a crash.
      if (succeeded(await request(cluster.replica(turn)))) spent.push(request);
    };
  }

  return {
    promise: 'No single-use value is spent twice',
    workers: await times(2, person),
    async verdict() {
      for (const [turn, request] of spent.entries()) {
        const { status, body } = await untilDecided(cluster, turn, request);
        checked['late replays']++;
        if (body?.error !== 'invalid_grant') problems.push(`a spent refresh token got ${status}, not invalid_grant`);
      }
      return { checked, problems };
    },
  };
}
