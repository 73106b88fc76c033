import { importUsers } from '../import/import-users.ts';
import type { Counts, Remark } from '../import/report.ts';
import { chosenIssuer } from '../model/lifecycle/accounts.ts';
import { SECOND } from '../platform/clock.ts';
import { isUnavailable } from '../platform/database.ts';
import { errorMessage, SetupError } from '../platform/setup-error.ts';
import { withPlatform } from './database.ts';

interface Flags {
  dryRun?: boolean;
  issuer?: string;
  encoding?: string;
  vouchForAddresses?: boolean;
  firebaseHashConfig?: string;
}

const SOME_REFUSED = 2;

const LABELS: Record<keyof Counts, string> = {
  rows: 'Rows read',
  usersCreated: 'Users created',
  usersUpdated: 'Users added to',
  usersClaimed: 'Unproven accounts claimed',
  organizationsCreated: 'Organizations created',
  membershipsCreated: 'Memberships created',
  unchanged: 'Unchanged',
  warnings: 'Warnings',
  refused: 'Refused',
};

const CLEAR_LINE = '\r\x1b[K';

/** The file's text must not be able to steer the terminal. */
function print(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  console.log(text.replace(/\p{Cc}/gu, '\ufffd'));
}

function printRemark({ line, item, kind, who, cause }: Remark): void {
  print([`line ${line}${item ? `, item ${item}` : ''}`, kind, who, cause].filter(Boolean).join(': '));
}

/** On a terminal one line is redrawn. A log gets a line now and then. */
function showingProgress(): (done: number, total: number) => void {
  let shownAt = Number.NEGATIVE_INFINITY;
  return (done, total) => {
    const text = `${done} of ${total} rows (${Math.floor((100 * done) / total)}%)`;
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE + text);
    else if (done === total || performance.now() - shownAt > 2 * SECOND) {
      shownAt = performance.now();
      console.error(text);
    }
  };
}

export function importUsersFrom(file: string, flags: Flags): Promise<void> {
  const { dryRun, issuer: issuerId, encoding, vouchForAddresses: vouch, firebaseHashConfig } = flags;
  return withPlatform(async ({ platform }) => {
    const issuer = await chosenIssuer(platform, issuerId);
    const options = {
      dryRun,
      encoding,
      vouch,
      firebaseHashConfig,
      onRemark: printRemark,
      onNote: print,
      onProgress: showingProgress(),
    };
    const counts = await importUsers(platform, issuer, file, options).catch((error: unknown) => {
      if (!isUnavailable(error)) throw error;
      throw new SetupError(
        `The database stopped answering (${errorMessage(error)}). Run the import again to finish it.`,
      );
    });
    print(
      dryRun ? `Dry run: nothing was changed. In issuer ${issuer.id}, an import would give:` : `Issuer ${issuer.id}:`,
    );
    for (const [name, label] of Object.entries(LABELS)) print(`  ${label.padEnd(27)}${counts[name as keyof Counts]}`);
    if (counts.warnings > 0) print('Kinds of warning:');
    for (const [kind, count] of Object.entries(counts.warningKinds).sort()) print(`  ${kind.padEnd(27)}${count}`);
    if (counts.refused > 0) process.exitCode = SOME_REFUSED;
  });
}
