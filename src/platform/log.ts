import { destination, type Logger, pino } from 'pino';
import { errorCode, errorMessage } from './setup-error.ts';

export type Log = Logger;

const FLUSH_AFTER = 20;

let unwritten = '';
let output: ReturnType<typeof destination> | undefined;

function flush(): void {
  if (unwritten) output?.write(unwritten);
  unwritten = '';
}

// A write for each request costs a tenth of a userinfo call, so their lines go out together. Others go at once.
function write(line: string): void {
  if (!output) process.on('exit', flush);
  output ??= destination({ sync: true });
  if (!unwritten) setTimeout(flush, FLUSH_AFTER).unref();
  unwritten += line;
  if (!line.endsWith('"msg":"request"}\n')) flush();
}

export function createLog(level: string): Log {
  return pino(
    {
      level,
      base: { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: {
        // Only these fields: drivers attach rows, requests and credentials to their errors.
        err: (error: unknown) => ({
          message: errorMessage(error),
          code: errorCode(error),
          stack: error instanceof Error ? error.stack : undefined,
        }),
      },
    },
    { write },
  );
}
