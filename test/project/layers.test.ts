import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import { expect } from 'chai';
import { ROOT } from '../support/processes.ts';

const read = (path) => readFileSync(ROOT + path, 'utf8');
const filesIn = (folder, ending) =>
  readdirSync(ROOT + folder, { recursive: true })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => file.endsWith(ending));
const layerOf = (path) => path.split('/')[0];

describe('The source', () => {
  const layers = readdirSync(`${ROOT}src`);
  const architecture = read('docs/architecture.md');
  const sources = filesIn('src', '.ts').map((file) => ({ file, text: read(`src/${file}`) }));
  const imports = sources.flatMap(({ file, text }) =>
    [...text.matchAll(/(?:from |import\(|^import )'([^']+)'/gm)].map(([, from]) => ({
      file,
      from: from.startsWith('.') ? join(dirname(file), from) : from,
      local: from.startsWith('.'),
    })),
  );
  const local = imports.filter((each) => each.local);
  const takenBy = (folder) => [
    ...new Set(
      imports.filter(({ file, from }) => file.startsWith(folder) && !from.startsWith(folder)).map(({ from }) => from),
    ),
  ];

  it('has at most 13 entries, which import only those below them in the architecture’s tree', () => {
    const order = [...architecture.matchAll(/^ {2}([a-z]+)\/ /gm)].map(([, name]) => name);
    expect(layers).to.have.members(order).and.have.length.of.at.most(13);
    expect(local).not.to.be.empty;
    const upward = local.filter(({ file, from }) => order.indexOf(layerOf(from)) < order.indexOf(layerOf(file)));
    expect(upward).to.deep.equal([]);
  });

  it('has at most 6 pairs of folders that import each other, each with its reason there', () => {
    const edges = new Set(local.map(({ file, from }) => `${dirname(file)} ${dirname(from)}`));
    const pairs = [...edges].filter((edge) => {
      const [one, other] = edge.split(' ');
      return one < other && edges.has(`${other} ${one}`);
    });
    const explained = [...architecture.matchAll(/^\| `([\w/-]+)` and `([\w/-]+)` +\| \S/gm)];
    expect(pairs).to.have.members(explained.map(([, one, other]) => `${one} ${other}`));
    expect(pairs).to.have.length.of.at.most(6);
  });

  it('passes nothing on from another file, but at the SDK’s entries', () => {
    const passingOn = sources.filter(({ text }) => /^export (type )?(\*|\{)/m.test(text)).map(({ file }) => file);
    expect(passingOn).to.have.members(['client', 'testing', 'verify'].map((name) => `sdk/${name}/index.ts`));
  });

  it('is mirrored by the tests and the templates', () => {
    const strays = (folder, ending) =>
      new Set(
        filesIn(folder, ending)
          .map(dirname)
          .filter((each) => each === '.' || !existsSync(`${ROOT}src/${each}`)),
      );
    expect([...strays('test', '.test.ts')]).to.deep.equal(['project']);
    expect([...strays('views', '.eta')]).to.deep.equal([]);
  });

  it('keeps the server and Node’s own modules out of the client', () => {
    expect(takenBy('sdk/client/')).to.deep.equal(['standardwebhooks']);
  });

  it('gives the verifier nothing but jose and its own folder', () => {
    expect(takenBy('sdk/verify/')).to.deep.equal(['jose']);
  });

  it('uses oidc-provider in one folder, through its public entry', () => {
    const uses = imports.filter(({ from }) => from.startsWith('oidc-provider'));
    expect([...new Set(uses.map(({ file, from }) => `${layerOf(file)} ${from}`))]).to.deep.equal([
      'oidc oidc-provider',
    ]);
  });
});
