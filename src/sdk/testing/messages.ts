import type { Mail, SignInOptions } from './types.ts';

/** What the kit asks of the server's process, and what it gets back. */
export interface Commands {
  start(
    settings: Record<string, string>,
  ): Promise<{ issuer: string; accountId: string; key: { id: string; secret: string } }>;
  /** Resolves to the Cookie header of a browser in which the user is signed in. */
  startSession(signIn: { userId: string; methods: NonNullable<SignInOptions['methods']> }): Promise<string>;
  nextMail(address: string): Promise<Mail>;
}

export interface Question {
  id: number;
  command: keyof Commands;
  input: unknown;
}

export interface Reply {
  id: number;
  result?: unknown;
  error?: string;
}
