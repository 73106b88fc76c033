import { promisify } from 'node:util';
import type { Element } from '@xmldom/xmldom';
import { decrypt } from 'xml-encryption';
import { invalid } from './checks.ts';
import { anywhere, attributeOf, NAMESPACES } from './xml.ts';

const [XMLENC, XMLENC_11] = [NAMESPACES.encryption, 'http://www.w3.org/2009/xmlenc11#'];
const KEY_TRANSPORTS = [`${XMLENC}rsa-oaep-mgf1p`, `${XMLENC_11}rsa-oaep`];
const CIPHERS = [`${XMLENC_11}aes128-gcm`, `${XMLENC_11}aes256-gcm`, `${XMLENC}aes128-cbc`, `${XMLENC}aes256-cbc`];

/** Judged by the algorithms' names alone, before any key is used, so saying which is wrong gives nothing away. */
export function checkAlgorithms(encrypted: Element): void {
  for (const method of anywhere(encrypted, 'EncryptionMethod')) {
    const [allowed, advice] =
      method.parentNode?.localName === 'EncryptedKey' ? [KEY_TRANSPORTS, 'RSA-OAEP'] : [CIPHERS, 'AES-256'];
    const algorithm = attributeOf(method, 'Algorithm');
    if (!allowed.includes(algorithm))
      throw invalid(`The assertion is encrypted with ${algorithm}. Choose ${advice} at the provider.`);
  }
}

/** The plain text, inside an element that declares the namespaces which were in scope where it stood. */
export async function decrypted(encrypted: Element, key: string, scopes: Element[]): Promise<string> {
  const [[wrappedKey], [data]] = [anywhere(encrypted, 'EncryptedKey'), anywhere(encrypted, 'EncryptedData')];
  // The key may stand beside the data, with or without a pointer to it. The library looks first for one in a KeyInfo.
  const text = await promisify(decrypt)(`<parts><KeyInfo>${wrappedKey}</KeyInfo>${data}</parts>`, {
    key,
    // Its list has AES-CBC, which is all that AD FS and Entra ID use. checkAlgorithms is ours.
    disallowDecryptionWithInsecureAlgorithm: false,
    warnInsecureAlgorithm: false,
  });
  const declarations = new Map(
    scopes
      .flatMap(({ attributes }) => [...attributes])
      .filter(({ name }) => /^xmlns(:|$)/.test(name))
      .map(({ name, value }) => [name, `${name}="${value.replace(/[&<"]/g, (mark) => `&#${mark.charCodeAt(0)};`)}"`]),
  );
  return `<decrypted ${[...declarations.values()].join(' ')}>${text.replace(/^\s*<\?xml[^>]*>/, '')}</decrypted>`;
}
