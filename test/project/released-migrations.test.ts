import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import released from '../fixtures/released/migrations.json' with { type: 'json' };
import { ROOT } from '../support/processes.ts';

const FOLDER = join(ROOT, 'migrations');

// Git may give a checkout other line ends.
const hashOf = (name) => hash('sha256', readFileSync(join(FOLDER, name), 'utf8').replaceAll('\r\n', '\n'));

describe('The released migrations', () => {
  it('are as they were released, and come before any other', () => {
    const first = readdirSync(FOLDER).sort().slice(0, Object.keys(released).length);
    expect(Object.fromEntries(first.map((name) => [name, hashOf(name)]))).to.deep.equal(released);
  });
});
