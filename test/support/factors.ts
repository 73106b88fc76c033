import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { TOTP } from 'otpauth';
import { moveClock } from '../../src/platform/clock.ts';

/** Each code works once, so this waits, by the moved clock, for a new one. */
export function nextCode(seed) {
  moveClock(30_000);
  return new TOTP({ secret: seed }).generate();
}

/** Adds an authenticator app on the enrolment page. */
export async function enrolApp(page) {
  const seed = page.dom.querySelector('#seed').text;
  const shown = await page.submit({ code: nextCode(seed) });
  return { seed, shown, codes: shown.dom.querySelectorAll('.codes code').map(({ text }) => text) };
}

const sha256 = (data) => createHash('sha256').update(data).digest();
const encode = (data) => Buffer.from(data).toString('base64url');
const [PRESENT, VERIFIED, ATTESTED] = [0x01, 0x04, 0x40];

/** A passkey in software, for browsers without JavaScript. */
export class Passkey {
  id = randomBytes(16);
  keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });

  #parts(page, type, flags, origin = page.url.origin) {
    const options = JSON.parse(page.dom.querySelector('[data-passkey]').getAttribute('data-passkey'));
    const clientData = Buffer.from(JSON.stringify({ type, challenge: options.challenge, origin }));
    return {
      clientData,
      authData: Buffer.concat([sha256(options.rpId ?? options.rp.id), Buffer.of(flags, 0, 0, 0, 0)]),
    };
  }

  #credential(response) {
    return JSON.stringify({ id: encode(this.id), rawId: encode(this.id), type: 'public-key', response });
  }

  create(page) {
    const { clientData, authData } = this.#parts(page, 'webauthn.create', PRESENT | VERIFIED | ATTESTED);
    const { x, y } = this.keys.publicKey.export({ format: 'jwk' });
    const key = isoCBOR.encode(
      new Map([
        [1, 2],
        [3, -7],
        [-1, 1],
        [-2, Buffer.from(x, 'base64url')],
        [-3, Buffer.from(y, 'base64url')],
      ]),
    );
    const attested = Buffer.concat([authData, Buffer.alloc(16), Buffer.of(0, this.id.length), this.id, key]);
    const attestation = isoCBOR.encode(
      new Map([
        ['fmt', 'none'],
        ['attStmt', new Map()],
        ['authData', attested],
      ]),
    );
    const credential = this.#credential({ clientDataJSON: encode(clientData), attestationObject: encode(attestation) });
    return page.submit({ credential }, 'Create a passkey');
  }

  answer(page, { verified = true, origin } = {}) {
    const { clientData, authData } = this.#parts(page, 'webauthn.get', verified ? PRESENT | VERIFIED : PRESENT, origin);
    const signature = sign('sha256', Buffer.concat([authData, sha256(clientData)]), this.keys.privateKey);
    return this.#credential({
      clientDataJSON: encode(clientData),
      authenticatorData: encode(authData),
      signature: encode(signature),
    });
  }

  use(page, options) {
    return page.submit({ credential: this.answer(page, options) }, 'Use a passkey');
  }
}

/** Signs in to the account page in a new browser, and opens the enrolment page. */
export async function openEnrolment(tenant, user, browser) {
  return (await browser.open(`${tenant.issuerUrl}/enrol`))
    .submit({ email: user.email, password: user.password })
    .then(() => browser.open(`${tenant.issuerUrl}/enrol`));
}
