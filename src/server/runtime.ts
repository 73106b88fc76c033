import { readdirSync, readFileSync } from 'node:fs';
import nodeModule from 'node:module';
import { getPriority, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** V8's defaults suit a process that has the machine to itself. A flag that the operator gave Node is left alone. */
export function tuneRuntime(): void {
  const given = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
  // Otherwise the heap grows to four times what is live between collections.
  if (!given.includes('--heap-growing-percent')) setFlagsFromString('--heap-growing-percent=50');
  // Node 20 optimizes so eagerly that a third of the embedded database's start goes to code which runs only then.
  if (!given.includes('--wasm-tiering-budget')) setFlagsFromString('--wasm-tiering-budget=20000000');
  (nodeModule as { enableCompileCache?(): void }).enableCompileCache?.();
}

/**
 * On few cores, Linux lets a thread that is woken to sign or hash push aside the one that serves every request.
 * A slightly lower priority has it wait for another core.
 */
export function favourMainThread(): void {
  try {
    for (const thread of readdirSync('/proc/self/task')) {
      const isHelper = /^(libuv-worker|V8Worker)/.test(readFileSync(`/proc/self/task/${thread}/comm`, 'utf8'));
      if (isHelper) setPriority(Number(thread), Math.min(19, getPriority() + 5));
    }
  } catch {
    // Not Linux, or not allowed: it is only slower.
  }
}
