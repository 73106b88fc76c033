/** `muster-auth/testing`. The server runs in a process of its own, so importing this loads none of it. */

export { startMuster } from './start.ts';
export type { Mail, MusterOptions, OrganizationSeed, SignInOptions, TestMuster, Tokens } from './types.ts';
