import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { run } from '../support/service.ts';
import { Absent } from './contender.ts';

const VERSION = '26.7.3';
const ARTIFACT = `org.keycloak:keycloak-quarkus-dist:${VERSION}:tar.gz`;
const JVM_FOLDER = '/usr/lib/jvm';

export async function findJava25(): Promise<string> {
  const installed = (await readdir(JVM_FOLDER).catch(() => [])).map((name) => join(JVM_FOLDER, name));
  for (const home of [process.env.JAVA_HOME ?? [], installed].flat()) {
    const release = await readFile(join(home, 'release'), 'utf8').catch(() => '');
    if (/^JAVA_VERSION="25[."]/m.test(release)) return home;
  }
  throw new Absent(`Java 25 is neither at JAVA_HOME nor under ${JVM_FOLDER}`);
}

/** KEYCLOAK_HOME, or else Maven's distribution, unpacked once into the user's cache folder. */
export async function findKeycloak(): Promise<string> {
  const named = process.env.KEYCLOAK_HOME;
  if (named && !existsSync(join(named, 'bin/kc.sh'))) throw new Absent('KEYCLOAK_HOME has no bin/kc.sh');
  if (named) return named;
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'muster-bench');
  const home = join(cache, `keycloak-${VERSION}`);
  if (existsSync(home)) return home;

  console.log(`Fetching ${ARTIFACT} with Maven`);
  await mkdir(cache, { recursive: true });
  // Moved into place only when whole, so that a broken download is not taken for an installation.
  const cwd = await mkdtemp(join(cache, 'download-'));
  try {
    await run('mvn', ['-q', '-B', 'dependency:copy', `-Dartifact=${ARTIFACT}`, `-DoutputDirectory=${cwd}`], { cwd });
    await run('tar', ['xzf', `keycloak-quarkus-dist-${VERSION}.tar.gz`], { cwd });
    await rename(join(cwd, `keycloak-${VERSION}`), home);
    return home;
  } catch (error) {
    throw new Absent(`KEYCLOAK_HOME is not set, and Maven did not deliver it (${(error as Error).message.trim()})`);
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}
