import { type ParseArgsConfig, parseArgs } from 'node:util';

function refuse(message: string): never {
  console.error(`${message}\nSee --help.`);
  process.exit(2);
}

export function readFlags<const Options extends ParseArgsConfig['options']>(usage: string, options: Options) {
  if (process.argv.includes('--help')) {
    console.log(usage);
    process.exit(0);
  }
  try {
    return parseArgs({ options }).values;
  } catch (error) {
    return refuse((error as Error).message);
  }
}

export function wholeNumber(flag: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  return refuse(`--${flag} must be a whole number from ${least} to ${most}.`);
}

/** Those named in a comma-separated list, or all without one. They keep the order of `known`. */
export function chosen<Value>(flag: string, text: string | undefined, known: Record<string, Value>): [string, Value][] {
  const names = text?.split(',') ?? Object.keys(known);
  if (names.every((name) => Object.hasOwn(known, name))) {
    return Object.entries(known).filter(([name]) => names.includes(name));
  }
  return refuse(`--${flag} takes any of ${Object.keys(known).join(', ')}.`);
}
