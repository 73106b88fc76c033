import type { OrganizationClaims, TokenClaims } from './claims.ts';
import { unavailable, VerifyError } from './errors.ts';
import { CallFailed, type Muster } from './muster.ts';
import type { Settings } from './options.ts';

interface Kept {
  answer: Promise<OrganizationClaims>;
  weight: number;
  exp: number;
}

/** Asks Muster what a token may claim. */
export class Lookups {
  readonly #settings: Settings;
  readonly #muster: Muster;
  readonly #overflows = new Map<string, Kept>();
  #weight = 0;

  constructor(settings: Settings, muster: Muster) {
    this.#settings = settings;
    this.#muster = muster;
  }

  /** As things stand now. Never kept. */
  async introspect(token: string): Promise<OrganizationClaims & Pick<TokenClaims, 'user_claims'>> {
    const answer = await this.#muster
      .asClient<OrganizationClaims & { active: boolean }>('/introspect', { token })
      .catch((error) => this.#fail(error));
    if (answer.active === true) return answer;
    throw new VerifyError('invalid_token', 'The token has ended, or this API may not introspect its audience.');
  }

  /** The entries that did not fit in the token. They are asked for once, and then count as if they had been in it. */
  overflowOf(token: string, claims: TokenClaims): Promise<OrganizationClaims> {
    const held = this.#overflows.get(claims.jti);
    if (held) return held.answer;
    const answer = this.#settings.client ? this.introspect(token) : this.#userinfo(token, claims);
    const kept = { answer, weight: 0, exp: claims.exp };
    this.#overflows.set(claims.jti, kept);
    answer.then(
      ({ organizations = [], organizations_step_up = [] }) => {
        if (this.#overflows.get(claims.jti) !== kept) return;
        kept.weight = 1 + organizations.length + organizations_step_up.length;
        this.#weight += kept.weight;
        this.#makeRoom();
      },
      () => this.#overflows.get(claims.jti) === kept && this.#overflows.delete(claims.jti),
    );
    return answer;
  }

  #makeRoom(): void {
    for (const [jti, { weight, exp }] of this.#overflows) {
      if (this.#weight <= this.#settings.capacity && exp * 1000 > Date.now()) return;
      this.#overflows.delete(jti);
      this.#weight -= weight;
    }
  }

  async #userinfo(token: string, { aud, client_id, sub, cnf, scope }: TokenClaims): Promise<OrganizationClaims> {
    if (aud !== client_id || sub === client_id || cnf || !scope?.split(' ').includes('openid'))
      this.#fail(new Error('A token’s organizations overflowed, and to look them up createVerifier needs a client'));
    try {
      const headers = { authorization: `Bearer ${token}` };
      return (await this.#muster.call<OrganizationClaims>('/userinfo', { headers })).body;
    } catch (error) {
      if (error instanceof CallFailed && error.status === 401)
        throw new VerifyError('invalid_token', 'The token has ended.');
      this.#fail(error as Error);
    }
  }

  #fail(error: Error): never {
    this.#settings.onError(error);
    throw unavailable(error);
  }
}
