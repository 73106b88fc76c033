import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/processes.ts';

// Every folder that is not named here is a feature.
const LAYERS = {
  platform: 0,
  http: 1,
  pages: 3,
  'sign-in': 4,
  reference: 4,
  'self-service': 4,
  admin: 4,
  dashboard: 5,
  account: 6,
  portal: 6,
  console: 6,
  oidc: 6,
  cli: 7,
  testing: 7,
};
const FEATURE = 2;

describe('The source', () => {
  const imports = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) =>
      [...readFileSync(join(ROOT, 'src', file), 'utf8').matchAll(/(?:from |import\()'([^']+)'/g)].map(([, from]) => ({
        file,
        from,
      })),
    );
  const layerOf = (file) => LAYERS[file.split(sep)[0]] ?? FEATURE;

  it('imports only from its own layer or a lower one', () => {
    const local = imports.filter(({ from }) => from.startsWith('.'));
    expect(local).not.to.be.empty;
    expect(local.filter(({ file, from }) => layerOf(join(dirname(file), from)) > layerOf(file))).to.deep.equal([]);
  });

  it('keeps the server and Node’s own modules out of the client', () => {
    const outside = imports.filter(({ file, from }) => file.startsWith(`client${sep}`) && !from.startsWith('./'));
    expect(outside.map(({ from }) => from)).to.deep.equal(['standardwebhooks']);
  });

  it('gives the verifier nothing but jose and its own folder', () => {
    const outside = imports.filter(
      ({ file, from }) => file.startsWith(`verify${sep}`) && !/^\.\/[\w-]+\.ts$/.test(from),
    );
    expect([...new Set(outside.map(({ from }) => from))]).to.deep.equal(['jose']);
  });

  it('uses oidc-provider in one folder, through its public entry', () => {
    const uses = imports.filter(({ from }) => from.startsWith('oidc-provider'));
    expect([...new Set(uses.map(({ file, from }) => `${file.split(sep)[0]} ${from}`))]).to.deep.equal([
      'oidc oidc-provider',
    ]);
  });
});
