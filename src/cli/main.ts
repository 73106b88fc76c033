#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '../platform/package.ts';
import { SetupError } from '../platform/setup-error.ts';
import { tuneRuntime } from '../server/runtime.ts';

tuneRuntime(!['serve', 'import'].includes(process.argv[2] ?? ''));

// Each command loads its code when it runs, so that --help answers at once.
const access = () => import('./access.ts');
const database = () => import('./database.ts');

const program = new Command('muster')
  .description('An OpenID Connect server whose tokens carry live organization memberships.')
  .version(VERSION)
  .addHelpText('after', '\nSettings are environment variables, listed in docs/settings.md.');

program
  .command('serve')
  .description('migrate the database, then serve')
  .action(async () => {
    const settings = (await import('../platform/settings.ts')).readSettings(process.env);
    await (await import('./serve.ts')).serve(settings);
  });

program
  .command('init')
  .description('make the first account, issuer and management key')
  .option('--json', 'print the result as JSON')
  .action(async (options) => (await access()).init(options));

program
  .command('migrate')
  .description('bring the database up to date')
  .action(async () => (await database()).migrate());

program
  .command('keys')
  .description('management keys')
  .command('create')
  .description('make a key with every scope, for when all are lost')
  .option('--json', 'print the result as JSON')
  .action(async (options) => (await access()).createKey(options));

program
  .command('operators')
  .description('members of the super-admin organization')
  .command('add <email>')
  .description('make someone an operator, and print a one-time link with which they set a password')
  .option('--issuer <id>', 'the issuer; the first by default')
  .action(async (email, options) => (await access()).addOperator(email, options));

program
  .command('import')
  .description('bring in data from elsewhere')
  .command('users <file>')
  .description('import users and their organizations from CSV, JSON or JSON Lines, or from another system’s export')
  .option('--dry-run', 'report what would happen, and change nothing')
  .option('--issuer <id>', 'the issuer; the first by default')
  .option('--encoding <name>', 'the file’s encoding, such as windows-1250; detected by default')
  .option('--vouch-for-addresses', 'take every address in the file as verified, whatever the file says')
  .option('--firebase-hash-config <file>', 'a file with the Firebase project’s password hash parameters')
  .action(async (file, options) => (await import('./import.ts')).importUsersFrom(file, options));

program
  .command('secret')
  .description('MUSTER_SECRET')
  .command('rotate')
  .description('seal under MUSTER_SECRET all that is still sealed under MUSTER_SECRET_FALLBACK')
  .action(async () => (await database()).rotateSecret());

program
  .command('backup <file>')
  .description('write the whole database to a file')
  .action(async (file) => (await database()).backup(file));

program
  .command('restore <file>')
  .description('fill an empty database, embedded or PostgreSQL, from a backup')
  .action(async (file) => (await database()).restore(file));

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof SetupError ? `muster: ${error.message}` : error);
  process.exitCode = 1;
}
// A worker's channel to its supervisor would keep it alive.
process.disconnect?.();
