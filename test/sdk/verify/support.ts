import { createVerifier } from '../../../src/sdk/verify/index.ts';
import { eventually } from '../../support/wait.ts';

export const API = 'https://api.example.com';

/** Verifiers for one tenant's API, each with a network that a test can watch, cut or reroute. */
export async function verifiersFor(tenant, clientFields = {}) {
  const fields = { name: 'API', type: 'm2m', scopes: ['ssf.manage'], introspects: [API], ...clientFields };
  const client = await tenant.core.ok.post('/clients', fields);
  const marker = await tenant.agent({ resources: [API] });
  const started = [];
  return {
    client,
    start(options = {}, route = (url) => url) {
      const network = { paths: [], errors: [], blocked: undefined, underWay: new Set() };
      network.cut = (pattern = /./) => {
        network.blocked = pattern;
        for (const request of network.underWay) request.abort();
      };
      const verifier = createVerifier({
        issuer: tenant.issuerUrl,
        audience: API,
        client,
        onError: (error) => network.errors.push(error.message),
        fetch(url, init) {
          network.paths.push(url.slice(tenant.issuerUrl.length));
          if (network.blocked?.test(url)) return Promise.reject(new Error('The line is cut'));
          const request = new AbortController();
          init.signal.addEventListener('abort', () => request.abort());
          network.underWay.add(request);
          return fetch(route(url), { ...init, signal: request.signal }).finally(() => network.underWay.delete(request));
        },
        ...options,
      });
      started.push(verifier);
      return Object.assign(verifier, { network });
    },
    /** Signals come in order, so once one that is sent now has been heeded, so have all before it. */
    async caughtUp(verifier, org) {
      await tenant.join(org, marker);
      const token = await tokenOf(marker);
      await tenant.core.ok.delete(`${org.path}/members/${marker.id}`);
      await eventually(async () => (await verifier.verify(token)).outdated.length > 0, 'the verifier to catch up');
    },
    close: () => Promise.all(started.splice(0).map((verifier) => verifier.close())),
  };
}

export const tokenOf = async (app) => (await app.clientCredentials({ resource: API })).access_token;

/** The refusal's status and code, or the ids of the organizations that are honoured. */
export const outcome = (verifier, token) =>
  verifier.verify(token).then(
    ({ organizations }) => organizations.map(({ id }) => id),
    ({ status, code }) => `${status} ${code}`,
  );
