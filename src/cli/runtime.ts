import nodeModule from 'node:module';
import { setFlagsFromString } from 'node:v8';

/** V8's defaults suit a process that has the machine to itself. A flag that the operator gave Node is left alone. */
export function tuneRuntime(): void {
  const given = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
  // Otherwise the heap grows to four times what is live between collections.
  if (!given.includes('--heap-growing-percent')) setFlagsFromString('--heap-growing-percent=30');
  (nodeModule as { enableCompileCache?(): void }).enableCompileCache?.();
}
