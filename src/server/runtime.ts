import { readdirSync, readFileSync } from 'node:fs';
import nodeModule from 'node:module';
import { setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { getPriority, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** V8's defaults suit a process that has the machine to itself. A flag that the operator gave Node is left alone. */
export function tuneRuntime(isBrief: boolean): void {
  const given = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
  // Otherwise the heap grows to four times what is live between collections.
  if (!given.includes('--heap-growing-percent')) setFlagsFromString('--heap-growing-percent=50');
  // Node 20 optimizes so eagerly that a third of the embedded database's start goes to code which runs only then.
  // A process that is soon over repays even less of it.
  if (!given.includes('--wasm-tiering-budget')) setFlagsFromString(`--wasm-tiering-budget=${isBrief ? 1e9 : 2e7}`);
  // Node gives an address 250 ms when the name has another, too little for a database or relay that is far away.
  setDefaultAutoSelectFamilyAttemptTimeout(1000);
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
