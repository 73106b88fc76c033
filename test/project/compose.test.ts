import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/processes.ts';

const read = (name) => readFileSync(join(ROOT, 'docker', name), 'utf8');

// By reading, since the tests need no Docker.
describe('The compose files', () => {
  it('use each setting that their comments name, keep certificates, and put no password in a URL', () => {
    const [compose, tls, proxy] = ['compose.yaml', 'compose.tls.yaml', 'Caddyfile'].map(read);
    const named = [...compose.matchAll(/^# +([A-Z_]+)=/gm)]
      .map(([, name]) => name)
      .filter((name) => name !== 'COMPOSE_FILE');
    expect(named).to.include('FRONT_PROXIES');
    for (const name of named) expect(compose).to.include(`\${${name}:`);
    for (const [, name] of proxy.matchAll(/\{\$(\w+)\}/g)) expect(compose).to.include(`  ${name}: `);
    expect(compose)
      .to.include('"certificates:/data"')
      .and.not.match(/DATABASE_URL:.*PASSWORD/);
    expect(tls).to.include('"80:80", "443:443"');
  });
});
