import { type Logger, pino } from 'pino';
import { errorCode, errorMessage } from './setup-error.ts';

export type Log = Logger;

export function createLog(level: string): Log {
  return pino({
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
  });
}
