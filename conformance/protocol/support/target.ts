import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Credentials } from '../../../src/model/lifecycle/accounts.ts';
import { newTenant } from '../../../test/support/muster.ts';
import { type CoreApi, coreApi } from '../../core-api.ts';
import person from '../../user.json' with { type: 'json' };
import { CALLBACK, type Metadata, RelyingParty, SIGNED_OUT, type User } from './relying-party.ts';
import { UserAgent } from './user-agent.ts';

async function credentials(): Promise<Credentials> {
  const file = process.env.CONFORMANCE_CREDENTIALS;
  if (file) return JSON.parse(await readFile(file, 'utf8'));
  return (await newTenant()).credentials;
}

let found: Promise<Credentials> | undefined;

/** The Muster under test, with a user and a confidential client that belong to one group of tests. */
class Target {
  issuer!: string;
  metadata!: Metadata;
  user!: User;
  rp!: RelyingParty;
  #core!: CoreApi;
  #agent!: UserAgent;
  readonly #made: string[] = [];

  async open() {
    found ??= credentials();
    this.issuer = (await found).issuer_url;
    this.#core = coreApi(await found);
    this.metadata = await (await fetch(`${this.issuer}/.well-known/openid-configuration`)).json();
    // One browser for most tests, so that a Muster with rate limits sees few passwords.
    this.#agent = new UserAgent(this.issuer);
    this.user = await this.newUser();
    this.rp = await this.newClient();
  }

  async #create(path: string, fields: object) {
    const made = await this.#core('POST', path, fields);
    this.#made.push(`${path}/${made.id}`);
    return made;
  }

  async newUser(): Promise<User> {
    const email = `protocol-${randomBytes(6).toString('hex')}@example.test`;
    const password = randomBytes(18).toString('base64url');
    return { id: (await this.#create('/users', { ...person, email, password })).id, email, password };
  }

  async newClient(fields: { type?: string; [setting: string]: unknown } = {}) {
    const uris = fields.type === 'm2m' ? {} : { redirect_uris: [CALLBACK], post_logout_redirect_uris: [SIGNED_OUT] };
    const client = await this.#create('/clients', { name: 'Protocol test', ...uris, ...fields });
    return new RelyingParty(this.metadata, client, this.user, this.#agent);
  }

  newAgent() {
    return new UserAgent(this.issuer);
  }

  async close() {
    for (const path of this.#made) await this.#core('DELETE', path);
  }
}

export function useTarget() {
  const target = new Target();
  before(() => target.open());
  after(() => target.close());
  return target;
}
