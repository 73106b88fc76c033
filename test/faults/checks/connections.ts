import { sql } from '../../support/needs.ts';
import { eventually } from '../../support/wait.ts';

// Well under the 30 seconds after which PostgreSQL would end such a transaction itself.
const PATIENCE = 10_000;
const OPEN = `SELECT pid || ' since ' || xact_start AS name FROM pg_stat_activity
  WHERE backend_type = 'client backend' AND xact_start IS NOT NULL AND pid <> pg_backend_pid()`;

/** Every transaction that is open as a fault ends must end too, and none may be taken over by another request. */
export function cleanConnections({ postgres }) {
  const open = async () => (await sql(postgres.url, OPEN)).map(({ name }) => name);
  const problems = [];
  let looks = 0;

  async function after(fault) {
    const before = await open();
    const haveEnded = async () => !(await open()).some((name) => before.includes(name));
    await eventually(haveEnded, 'open transactions to end', PATIENCE).catch((error) =>
      problems.push(`${fault}: ${error.message}`),
    );
    looks++;
  }

  return {
    promise: 'No connection is left in a transaction',
    after,
    async verdict() {
      await after('the end of the load');
      // Under load the next change soon commits what was left open, and only this warning tells of it.
      const takenOver = (await postgres.log()).match(/.*there is already a transaction in progress/g) ?? [];
      return { checked: { looks }, problems: [...problems, ...takenOver] };
    },
  };
}
