import { mkdir, writeFile } from 'node:fs/promises';
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { join } from 'node:path';
import { postgresSettings } from './database.ts';

export async function describeMachine() {
  return {
    date: new Date().toISOString(),
    processor: cpus()[0]?.model,
    cores: availableParallelism(),
    memoryGb: Math.round(totalmem() / 2 ** 30),
    loadAtStart: loadavg()[0],
    node: process.version,
    postgres: await postgresSettings(),
  };
}

export async function saveResult(folder: string, name: string, content: string | object): Promise<void> {
  const text =
    typeof content === 'string'
      ? content
      : JSON.stringify(content, (_, value) => (typeof value === 'number' ? Number(value.toFixed(3)) : value), 2);
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, name), `${text}\n`);
  console.log(`Wrote ${join(folder, name)}`);
}
