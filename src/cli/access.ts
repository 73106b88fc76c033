import { inIssuer } from '../model/issuers/model.ts';
import { type Credentials, chosenIssuer, createRecoveryKey, initialize } from '../model/lifecycle/accounts.ts';
import { normalizeEmail } from '../platform/addresses.ts';
import { SetupError } from '../platform/setup-error.ts';
import { transact } from '../platform/work.ts';
import { makeOperator } from '../web/console/operators.ts';
import { withPlatform } from './database.ts';

interface Output {
  json?: boolean;
}

function print(credentials: Credentials, { json }: Output): void {
  const lines = Object.entries(credentials).map(([name, value]) => `${name.padEnd(12)}${value}`);
  console.log(
    json ? JSON.stringify(credentials) : `${lines.join('\n')}\n\nKeep key_secret now: it is not shown again.`,
  );
}

export function init(output: Output): Promise<void> {
  return withPlatform(async ({ platform }) => {
    const credentials = await initialize(platform);
    if (!credentials) throw new SetupError('Muster is already initialized. For a new key, run "muster keys create".');
    print(credentials, output);
  });
}

export function createKey(output: Output): Promise<void> {
  return withPlatform(async ({ platform }) => print(await createRecoveryKey(platform), output));
}

export function addOperator(typed: string, options: { issuer?: string }): Promise<void> {
  const email = normalizeEmail(typed);
  if (!email) throw new SetupError(`"${typed}" is not an email address.`);
  return withPlatform(async ({ platform }) => {
    const issuer = await chosenIssuer(platform, options.issuer);
    const link = await transact(platform, (work) => makeOperator(inIssuer(work, issuer), email));
    console.log(`${email} is an operator. This link sets their password, once, within 24 hours:\n\n${link}`);
  });
}
