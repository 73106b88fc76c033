import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/processes.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

describe('The docs', () => {
  it('name, in the threat model, only tests that exist', () => {
    const named = [...read('docs/threat-model.md').matchAll(/`([\w/-]+)` "([^"]+)"/g)];
    expect(named.length).to.be.above(30);
    for (const [, file, words] of named)
      expect(read(`test/${file}.test.ts`).includes(words), `${file}: ${words}`).to.equal(true);
  });

  it('take the guide’s code from the examples', () => {
    const examples = ['express-authjs/auth.js', 'spa/main.js', 'express-api/api.js'].map((file) =>
      read(`examples/${file}`),
    );
    const blocks = [...read('docs/add-to-your-app.md').matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
    expect(blocks).to.have.length(3);
    for (const [index, code] of blocks.entries()) expect(examples[index]).to.include(code);
  });

  it('link only to files and headings that exist', () => {
    const pages = [
      'README.md',
      'SECURITY.md',
      ...readdirSync(join(ROOT, 'docs'))
        .filter((name) => name.endsWith('.md'))
        .map((name) => `docs/${name}`),
    ];
    const anchorsOf = (page) =>
      [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    for (const page of pages) {
      for (const [link, file, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
        const target = file ? join(dirname(page), file) : page;
        expect(existsSync(join(ROOT, target)), `${page}: ${link}`).to.equal(true);
        if (anchor) expect(anchorsOf(target), `${page}: ${link}`).to.include(anchor);
      }
    }
  });
});
