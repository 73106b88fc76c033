import type { Input, MusterClient, Types } from '../client/index.ts';

export type OrganizationSeed = NonNullable<Input<'createOrganization'>['body']> & {
  /** Each member's scopes, by their address. A user is made for an address that has none. */
  members?: Record<string, string[]>;
};

export interface MusterOptions<Key extends string = string> {
  /** Your API's URI, which becomes the access tokens' `aud`. By default that is the app's id. */
  audience?: string;
  /** By a key of your choosing, which is also the default name. */
  organizations?: Record<Key, OrganizationSeed>;
  /** Users who belong nowhere, or who need more than an address. */
  users?: (string | Input<'createUser'>['body'])[];
  /** Accounts at Example ID, a stand-in social provider that then has a button on the sign-in page. */
  socialUsers?: (Input<'createUser'>['body'] & { password: string })[];
  /** Settings of the client that the tokens are issued to. */
  app?: Partial<Input<'createClient'>['body']>;
  /** Muster's own settings, such as `MUSTER_LOG_LEVEL`. It reads none from the environment. */
  settings?: Record<string, string>;
}

export const METHODS = ['password', 'magic_link', 'passkey', 'social', 'totp'] as const;

export interface SignInOptions {
  /** Pins the tokens to one organization: its key, id or slug. */
  org?: string;
  /** By default `openid email profile`, and all of the app's `scopes`. */
  scope?: string;
  /** What the user is taken to have proved. `['password']` by default; add `totp` for a second factor. */
  methods?: (typeof METHODS)[number][];
}

/** The token endpoint's answer. */
export interface Tokens {
  access_token: string;
  id_token?: string;
  refresh_token?: string;
  token_type: string;
  expires_in: number;
  scope?: string;
}

export interface Mail {
  subject: string;
  text: string;
  /** Where its button leads. */
  link: string | undefined;
  /** Its six digits. */
  code: string | undefined;
}

export interface TestMuster<Key extends string = string> {
  issuer: string;
  /** A management key with every scope. */
  key: { id: string; secret: string };
  /** The Core and Admin APIs, under that key. */
  client: MusterClient;
  /** The client that the tokens are issued to, with its secret. */
  app: Types.Client;
  /** As they stood at the start. */
  organizations: Record<Key, Types.Organization>;
  /** What `createVerifier` needs, in live mode too. */
  verifierOptions: { issuer: string; audience: string; client: { id: string; secret: string } };
  /** Where each mail is written, as an `.eml` file. */
  mailFolder: string;
  /** The oldest mail to this address that it has not given yet. It waits up to ten seconds for one. */
  nextMail(address: string): Promise<Mail>;
  /** Finds a user by address or id. */
  user(user: string): Promise<Types.User>;
  /** Signs a user in, by address or id, and redeems the code. */
  signIn(user: string, options?: SignInOptions): Promise<Tokens>;
  /** The self-service API, as this user. */
  clientAs(user: string, options?: SignInOptions): Promise<MusterClient>;
  /** Ends the server and removes its folder. It can be called again. */
  stop(): Promise<void>;
}
