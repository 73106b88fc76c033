import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { exportJWK, generateKeyPair } from 'jose';
import { hashPassword } from '../../src/model/users/passwords.ts';
import { LOOPBACK } from '../load/connection.ts';
import { type Algorithm, CALLBACK, discover, EMAILS, ORGANIZATIONS_PER_USER, PASSWORD } from '../load/target.ts';
import { range } from '../support/figures.ts';
import { environmentWith, freePort, Service } from '../support/service.ts';
import { hashCost, type Installed, newClient, type Setting } from './contender.ts';
import { describeClaim, expectedClaim, GROUP_SCOPE, OWN_SCOPE } from './muster-claim.ts';

const SERVER = fileURLToPath(new URL('./stock-server.js', import.meta.url));

async function newKey(alg: Algorithm) {
  return { ...(await exportJWK((await generateKeyPair(alg, { extractable: true })).privateKey)), alg };
}

/** oidc-provider with its own in-memory adapter, and a constant claim of the same shape and size as Muster's. */
export async function installStock({ logFolder }: Setting): Promise<Installed> {
  const issuer = `http://${LOOPBACK}:${await freePort()}`;
  const clients = { RS256: newClient('rs256', 'RS256'), ES256: newClient('es256', 'ES256') };
  // The library refuses its own JWTs at userinfo.
  const userinfoApp = newClient('opaque', 'RS256');
  const organizations = range(ORGANIZATIONS_PER_USER).map((index) => ({
    id: `org_${String(index).padStart(25, '0')}`,
    title: null,
    scopes: [GROUP_SCOPE, OWN_SCOPE],
    joined_at: Math.floor(Date.now() / 1000),
  }));
  const configuration = {
    issuer,
    organizations,
    keys: [await newKey('RS256'), await newKey('ES256')],
    cookieKey: randomBytes(32).toString('hex'),
    passwordHash: await hashPassword(PASSWORD),
    opaqueClientId: userinfoApp.id,
    clients: [clients.RS256, clients.ES256, userinfoApp].map(({ id, secret, alg }) => ({
      client_id: id,
      client_secret: secret,
      id_token_signed_response_alg: alg,
      redirect_uris: [CALLBACK],
      grant_types: ['authorization_code', 'refresh_token', 'client_credentials'],
    })),
  };
  const configurationFile = join(logFolder, 'stock.json');
  await writeFile(configurationFile, JSON.stringify(configuration));
  const claim = expectedClaim(organizations.map(({ id }) => id));
  return {
    version: createRequire(import.meta.url)('../../package.json').dependencies['oidc-provider'],
    service: new Service({
      command: process.execPath,
      args: [SERVER, configurationFile],
      env: environmentWith({}),
      logFile: join(logFolder, 'stock.log'),
      issuer,
    }),
    populate: async () => ({
      endpoints: await discover(issuer),
      scope: 'openid',
      people: EMAILS.map((email) => ({ id: email, email, claim })),
      apps: clients,
      machines: clients,
      userinfoApp,
      forgetsIdleTokens: true,
      passwordHash: hashCost(configuration.passwordHash),
      describeClaim,
    }),
  };
}
