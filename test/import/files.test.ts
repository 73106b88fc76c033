import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { isoDate } from '../../src/import/dates.ts';
import { JsonCursor } from '../../src/import/file/json-cursor.ts';
import { openRows } from '../../src/import/file/open.ts';
import { readingsOf } from '../../src/import/readings.ts';
import { SetupError } from '../../src/platform/setup-error.ts';
import { newFolder, removeFolder } from '../support/muster.ts';
import { rejection } from '../support/wait.ts';
import { jsonLines } from './support.ts';

const ARGON2 = '$argon2id$v=19$m=64,t=1,p=1$c2FsdHNhbHRzYWx0$a2V5a2V5a2V5a2V5a2V5a2V5';
const HEADER = ['email', 'name', 'password_hash', 'email_verified', 'organization', 'role'];
const ROWS = [
  ['zoe@example.com', 'Zoë O’Neil', ARGON2, 'true', 'Müller, Söhne', 'owner'],
  ['jose@example.com', 'José "Pepe" Peña', '', 'false', 'Café – Süd', 'member'],
];
const RECORDS = ROWS.map((row) => Object.fromEntries(HEADER.map((name, index) => [name, row[index]])));

const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
const csv = (rows, delimiter = ',', write = quoted) =>
  rows.map((row) => `${row.map(write).join(delimiter)}\n`).join('');
const CLEAN = csv([HEADER, ...ROWS]);

describe('A file to import', () => {
  let folder;
  before(async () => {
    folder = await newFolder();
  });
  after(() => removeFolder(folder));

  async function read(content, encoding) {
    const path = join(folder, 'users');
    await writeFile(path, content);
    const [readings, notes] = [[], []];
    const rows = await openRows(path, encoding, (note) => notes.push(note));
    for await (const row of rows()) readings.push(...readingsOf(row, { ignore() {} }));
    return {
      notes,
      lines: readings.map(
        ({ place, entry, cause }) => `${place.line} ${entry?.warnings[0]?.cause ?? entry?.person.email ?? cause}`,
      ),
      places: readings.map(({ place }) => place),
      people: readings.map(({ entry, cause }) =>
        entry
          ? [
              entry.person.email,
              entry.person.profile.name ?? '',
              entry.person.password_hash ?? '',
              String(entry.person.email_verified),
              entry.joinings[0]?.organization.name,
              entry.joinings[0]?.scopes?.join(),
            ]
          : cause,
      ),
    };
  }

  async function refusal(content, encoding) {
    const error = await rejection(read(content, encoding));
    expect(error).to.be.instanceOf(SetupError);
    return error.message;
  }

  for (const [name, content] of Object.entries({
    'as plain CSV': CLEAN,
    'with a byte-order mark': `\ufeff${CLEAN}`,
    'in UTF-16 with tabs, as Excel saves Unicode text': iconv.encode(
      `\ufeff${csv([HEADER, ...ROWS], '\t')}`,
      'utf-16le',
    ),
    'in UTF-16 without a mark': iconv.encode(CLEAN, 'utf-16be'),
    'in UTF-32': iconv.encode(`\ufeff${CLEAN}`, 'utf-32le'),
    'in Windows-1252': iconv.encode(CLEAN, 'windows-1252'),
    'in Mac Roman, with its line ends': iconv.encode(CLEAN.replaceAll('\n', '\r'), 'macintosh'),
    'with accents as separate characters': CLEAN.normalize('NFD'),
    gzipped: gzipSync(CLEAN),
    'with semicolons, no quotes and a sep line': `sep=;\r\n${csv([HEADER, ...ROWS], ';', String)}`,
    'with Unicode’s line separator': CLEAN.replaceAll('\n', '\u2028'),
    'with a mainframe’s next-line': CLEAN.replaceAll('\n', '\u0085'),
    'with mixed line ends and no last one': CLEAN.replace('\n', '\r\n').trimEnd(),
    'with headers in other words': csv([
      ['E-Mail', ' Full Name', 'PasswordHash', 'EMAIL VERIFIED', 'Org', 'Roles'],
      ...ROWS,
    ]),
    'with stray spaces': csv([HEADER, ...ROWS], ',', (cell) => ` ${quoted(`\u00a0${cell} `)}  `),
    'with a title, empty rows and empty columns': `"Users of 2026\nEmail\n,,\n\n${CLEAN.replace(/^(?=.)/gm, ',').replaceAll('\n', ',,\n,,,\n\n')}`,
    'joined from two files': `${csv([HEADER, ROWS[0]])}\ufeff${csv([HEADER, ROWS[1]])}`,
    'with a hash that nobody quoted': CLEAN.replace(quoted(ARGON2), ARGON2),
    'with a spreadsheet’s words': CLEAN.replace('true', 'WAHR')
      .replace('false', '0')
      .replace('owner', 'Owner')
      .replace('"",', 'NULL,'),
    'with addresses copied from a mail': CLEAN.replace('zoe@example.com', 'Z <ZOE@Example.com>').replace(
      'jose@',
      'mailto:jose@',
    ),
    'with Auth0’s apostrophes': csv([HEADER]) + csv(ROWS, ',', (cell) => quoted(`'${cell}`)),
    'as JSON on one line': JSON.stringify(RECORDS),
    'as indented JSON in UTF-16': iconv.encode(`\ufeff${JSON.stringify(RECORDS, null, 2)}`, 'utf-16le'),
    'as JSON under a key': JSON.stringify({ total: 2, users: RECORDS }),
    'as JSON under a key, a user to a line': `{"users": [\n${jsonLines(...RECORDS).replace('\n', ',\n')}\n]}`,
    'as JSON Lines': `\n${jsonLines(...RECORDS).replace('\n', '\r\n\r\n')}\n`,
    'as indented objects, one after another': RECORDS.map((record) => JSON.stringify(record, null, 2)).join('\n'),
  })) {
    it(`gives the same users ${name}`, async () => {
      expect((await read(content)).people).to.deep.equal(ROWS);
    });
  }

  it('is read in the one code page that fits, which is then named', async () => {
    for (const [encoding, names] of Object.entries({
      'windows-1252': ['Michèle Weiß', 'Søren Ångström', 'João Muñoz', 'Agnès Lefèvre', 'Zoë Åberg', 'JOSé Peña'],
      'windows-1250': ['Łukasz Woźniak', 'Jiří Dvořák'],
      'windows-1251': ['Иван Петров', 'Наталья Чайка'],
      cp850: ['José Müller', 'François'],
    })) {
      const { people, notes } = await read(
        iconv.encode(csv([HEADER, ...names.map((name) => ['a@b.co', name])]), encoding),
      );
      expect(people.map(([, name]) => name)).to.deep.equal(names);
      expect(notes.join()).to.include(`Read as ${encoding}`);
    }
  });

  it('is read as Windows-1252 however a company styles its name', async () => {
    for (const name of ['MüllerSoft GmbH', 'iCafé', 'Smith × Jones']) {
      expect((await read(iconv.encode(`email,name\na@b.co,${name}`, 'windows-1252'))).people[0][1]).to.equal(name);
    }
  });

  it('is refused if several code pages fit, until one is named', async () => {
    const content = iconv.encode('email,name\na@b.co,Al\nc@d.co,Ali Yılmaz\n', 'windows-1254');
    expect(await refusal(content)).to.match(
      /line 3 has "Yýlmaz" in windows-1252.*"Yılmaz" in windows-1254.*--encoding/,
    );
    expect((await read(content, 'windows-1254')).people[1][1]).to.equal('Ali Yılmaz');
    expect(await refusal(content, 'utf-8')).to.include('Line 3 is not valid utf-8');
    for (const name of ['Győző', 'Petrović']) {
      const central = iconv.encode(`email,name\na@b.co,${name}`, 'windows-1250');
      expect(await refusal(central)).to.include(`"${name}" in windows-1250`);
    }
    expect(await refusal(content, 'klingon')).to.include('not a known encoding');
  });

  it('is refused whole, with the cause, if it cannot be read', async () => {
    const realm = (name) => ({ realm: name, users: RECORDS });
    for (const [content, words] of [
      ['', 'is empty'],
      ['name,role\nAda,owner', 'column named "email"'],
      ['PK\x03\x04', 'Save the sheet as CSV'],
      [gzipSync(CLEAN).subarray(0, -20), 'cut off'],
      [Buffer.concat([Buffer.from(CLEAN), Buffer.from('a@b.co,Ren\xe9', 'latin1')]), 'Line 4 is not UTF-8'],
      [`${CLEAN}a@b.co,"Ada\nc@d.co,Cy\n`, 'Line 4 is not valid CSV: a quote'],
      [`${CLEAN}a@b.co,"${'Ada\n'.repeat(300_000)}`, 'Line 4 starts a record of more than'],
      [JSON.stringify(RECORDS, null, 2).slice(0, -4), 'Line 10 is not valid JSON'],
      [JSON.stringify(RECORDS).slice(0, -1), 'cut off'],
      [JSON.stringify([realm('master'), realm('shop')]), 'several Keycloak realms'],
    ]) {
      expect(await refusal(content)).to.include(words);
    }
  });

  it('has each bad row placed on the line where it starts', async () => {
    const { lines } = await read(
      [
        'Our users',
        'email,name,blocked,phone,Mail',
        'a@b.co,"Two\r\nlines"',
        '',
        'nobody,Al',
        'c@b.co,Lee, Al,,,x',
        'd@b.co,,perhaps',
        'e@b.co,,,4.47E+11',
        'f@b.co,,,,g@b.co',
        'h@b.co,"Stray,,,',
        'k@b.co,Kim,,,',
        'i@b.co,"King, Ida",,,',
        'j@b.co,"Bob" Smith',
      ].join('\r\n'),
    );
    expect(lines).to.deep.equal([
      '3 a@b.co',
      '6 email must be an email address',
      '7 the row has more cells than the header; put a cell that holds the delimiter in double quotes',
      '8 blocked must be true or false',
      '9 phone_number was rounded by a spreadsheet; format its column as text (the value is not imported)',
      '10 email is given twice, differently',
      '11 the row has a stray quote, which takes in the lines up to 13',
      '12 the row is taken in by the stray quote on line 11',
      '13 the row is taken in by the stray quote on line 11',
      '14 j@b.co',
    ]);
    const damaged = [
      'email;org;org id;id;picture',
      'a@b.co;;1,23457E+17',
      'b@b.co;#REF!',
      'c@b.co;;;1E+17',
      'd@b.co;;;;x',
    ];
    expect((await read(damaged.join('\n'))).lines).to.deep.equal([
      '2 organization_id was rounded by a spreadsheet; format its column as text (the membership is not imported)',
      '3 organization holds a spreadsheet’s error in place of a value (the membership is not imported)',
      '4 id was rounded by a spreadsheet; format its column as text (the value is not imported)',
      '5 picture must be an http or https URL (the value is not imported)',
    ]);
    expect((await read('{"email":"a@b.co\n[1]\n\n{"email":"c@b.co"}')).lines).to.deep.equal([
      '1 the record is not valid JSON',
      '2 the record must be a JSON object',
      '4 c@b.co',
    ]);
    expect((await read('[{"email":"a@b.co"},7,\n{}]')).places).to.deep.equal([
      { line: 1 },
      { line: 1, item: 2 },
      { line: 2 },
    ]);
  });

  it('has its dates read in any form that can mean only one day', () => {
    for (const text of ['1985-11-23', '1985/11/23', '23/11/1985', '11/23/1985 0:00', '23.11.1985', 'Nov 23, 1985']) {
      expect(isoDate(text, 'birthdate'), text).to.equal('1985-11-23');
    }
    expect(isoDate('4.3.1990', 'birthdate')).to.equal('1990-03-04');
    expect(() => isoDate('4/3/1990', 'birthdate')).to.throw('the day or the month first');
    for (const text of ['1985-02-30', '23/11/85', '31374', 'soon']) {
      expect(() => isoDate(text, 'birthdate'), text).to.throw('must be a date');
    }
  });

  it('never fails on a value of the wrong shape, but warns or refuses its row', () => {
    const names =
      `${HEADER},organizations,metadata,metadata.a,app_metadata,profile,address,credentials,custom_password_hash,
      _id,identifiers,attributes,username,status,scopes,members,alias,constructor,
      banned_until,deleted_at,localId,passwordHash,email_confirmed_at,totp_secret,id,domains`.split(/,\s*/);
    const inner = fc.constantFrom('type', 'name', 'roles', 'algorithm', 'hash', 'value', 'secretData', '__proto__');
    const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.dictionary(inner, fc.jsonValue({ maxDepth: 1 })));
    const record = fc.dictionary(fc.constantFrom(...names), value, { maxKeys: 3 });
    const check = (fields, kind) => {
      const row = { place: { line: 1 }, kind, realm: 'r', fields: () => ({ email: 'a@b.co', name: 'A', ...fields }) };
      for (const { entry, cause } of readingsOf(row, { ignore() {} })) expect(entry ?? cause).to.exist;
    };
    fc.assert(fc.property(record, fc.constantFrom('user', 'organization'), check), { seed: 1, numRuns: 1000 });
  });

  it('is split into the same JSON values wherever its chunks end', async () => {
    const check = async (values, size, indent) => {
      const text = JSON.stringify(values, null, indent);
      const cursor = new JsonCursor(async function* () {
        for (let at = 0; at < text.length; at += size) yield text.slice(at, at + size);
      });
      const found = [];
      for await (const _ of cursor.items()) found.push(JSON.parse(await cursor.read(1e6)));
      expect(JSON.stringify(found)).to.equal(JSON.stringify(values));
      expect(cursor.line).to.equal(text.split('\n').length);
    };
    const values = fc.array(fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant(['\\', '"]', '\\"}'])));
    await fc.assert(fc.asyncProperty(values, fc.integer({ min: 1, max: 9 }), fc.nat(2), check), { seed: 1 });
  });
});
