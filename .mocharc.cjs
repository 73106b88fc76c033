const { readdirSync } = require('node:fs');
const { availableParallelism } = require('node:os');
const { join } = require('node:path');

const TAKES_A_VALUE =
  /^(-[gfjrRtsO]|--(f?grep|ignore|exclude|file|jobs|require|reporter(-options?)?|retries|slow|timeout))$/;
const namesFiles = process.argv.some(
  (argument, index, all) => index > 1 && !argument.startsWith('-') && !TAKES_A_VALUE.test(all[index - 1]),
);

// Files are handed out in this order. Those that start Muster as a process of its own go first, while no test has moved
// the clock away from that process's. The slowest follow, so that no core is left alone with one at the end.
const FIRST = [/^test\/(cli|project|sdk\/testing)\//, /^test\/web\/(dashboard|pages)\//, /./];
const turnOf = (file) => FIRST.findIndex((pattern) => pattern.test(file));

const everyFile = ['test', 'conformance']
  .flatMap((folder) => readdirSync(join(__dirname, folder), { recursive: true }).map((file) => `${folder}/${file}`))
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.test.ts'))
  .sort((one, other) => turnOf(one) - turnOf(other) || one.localeCompare(other));

// Fewer collections, and less optimizing of the embedded database's code that seldom runs.
const V8_FLAGS = [
  'min-semi-space-size=32',
  'max-semi-space-size=64',
  'heap-growing-percent=200',
  'wasm-tiering-budget=10000000',
];

module.exports = {
  'node-option': ['import=tsx/esm', ...V8_FLAGS],
  require: ['test/support/hooks.ts'],
  extension: ['.test.ts'],
  recursive: true,
  timeout: 60_000,
  slow: 3000,
  ...(!namesFiles && { spec: everyFile, parallel: true, jobs: Math.min(4, availableParallelism()) }),
};
