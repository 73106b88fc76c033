import { readFile } from 'node:fs/promises';
import { errorCode, SetupError } from '../platform/setup-error.ts';

/** A Firebase project's password hash parameters. The signer key is a secret: no message may repeat any of them. */
export interface FirebaseConfig {
  signerKey: string;
  separator: string;
  rounds: number;
  memoryCost: number;
}

const FLAG = '--firebase-hash-config';

async function textAt(path: string): Promise<string> {
  try {
    // Without the zero bytes, UTF-16 reads as ASCII does.
    return (await readFile(path, 'latin1')).replaceAll('\0', '');
  } catch (error) {
    // Not even the path, where someone may have pasted the parameters themselves.
    throw new SetupError(`Cannot read the file that ${FLAG} names (${errorCode(error)}).`);
  }
}

/** Reads the block that Firebase's console shows, or the JSON of its API. */
export async function readFirebaseConfig(path: string): Promise<FirebaseConfig> {
  const text = await textAt(path);
  const find = (names: string): string | undefined =>
    new RegExp(`\\b(?:${names})["']?\\s*[:=][ \\t]*["']?([\\w+/=-]*)`, 'i').exec(text)?.[1];
  const required = (name: string, otherNames = name): string => {
    const value = find(`${name}|${otherNames}`);
    if (value === undefined) throw new SetupError(`The file that ${FLAG} names has no ${name}.`);
    return value;
  };
  const upTo = (most: number, name: string, otherNames?: string): number => {
    const value = Number(required(name, otherNames));
    if (Number.isInteger(value) && value >= 1 && value <= most) return value;
    throw new SetupError(`In ${FLAG}, ${name} must be a whole number from 1 to ${most}.`);
  };
  if ((find('algorithm') ?? 'SCRYPT').toUpperCase() !== 'SCRYPT') {
    throw new SetupError(`In ${FLAG}, algorithm must be SCRYPT.`);
  }
  const signerKey = required('base64_signer_key', 'signer_?key');
  if (Buffer.from(signerKey, 'base64').length < 16) {
    throw new SetupError(`In ${FLAG}, base64_signer_key must be the whole key, in base64.`);
  }
  return {
    signerKey,
    separator: required('base64_salt_separator', 'salt_?separator'),
    // Firebase's own bounds.
    rounds: upTo(8, 'rounds'),
    memoryCost: upTo(14, 'mem_cost', 'mem(?:ory)?_?cost'),
  };
}
