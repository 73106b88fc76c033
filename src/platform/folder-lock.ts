import { hash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, mkdtemp, readdir, realpath, rm, symlink } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorCode, SetupError } from './setup-error.ts';

type Release = () => Promise<void>;

/**
 * Keeps a second process out of a folder. The lock is a listening socket, which the system closes however its
 * holder dies, so there is no stale lock to clear and no process id to mistake for another.
 */
export async function lockFolder(folder: string): Promise<Release> {
  const release = await (process.platform === 'win32' ? lockByPipe(folder) : lockBySocket(folder));
  if (release) return release;
  throw new SetupError(
    `Another Muster process is using ${folder}. Stop it first, or set MUSTER_DATA_DIR to another folder.`,
  );
}

async function lockByPipe(folder: string): Promise<Release | undefined> {
  try {
    const server = await listen(`\\\\.\\pipe\\muster-${hash('sha256', await realpath(folder))}`);
    return async () => void server.close();
  } catch (error) {
    if (errorCode(error) === 'EADDRINUSE') return undefined;
    throw error;
  }
}

// Each contender listens before it looks for others, so two cannot both miss each other.
async function lockBySocket(folder: string): Promise<Release | undefined> {
  const locks = join(folder, 'lock');
  await mkdir(locks, { recursive: true });
  const own = randomBytes(6).toString('hex');
  return withShortPath(locks, async (short) => {
    const server = await listen(join(short, own));
    const release: Release = async () => {
      server.close();
      await rm(join(locks, own), { force: true });
    };
    for (const other of await readdir(locks)) {
      if (other === own) continue;
      if (await isListening(join(short, other))) return release().then(() => undefined);
      await rm(join(locks, other), { force: true });
    }
    return release;
  });
}

// A socket's path holds about 100 bytes, so a deep folder is reached through a link.
async function withShortPath<T>(folder: string, use: (short: string) => Promise<T>): Promise<T> {
  if (Buffer.byteLength(folder) < 85) return use(folder);
  const temporary = await mkdtemp(join(tmpdir(), 'muster-'));
  try {
    await symlink(folder, join(temporary, 'l'));
    return await use(join(temporary, 'l'));
  } finally {
    await rm(temporary, { recursive: true });
  }
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).listen(path);
  await once(server, 'listening');
  return server.unref();
}

async function isListening(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(errorCode(error) ?? '');
  } finally {
    socket.destroy();
  }
}
