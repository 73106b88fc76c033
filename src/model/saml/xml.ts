import type { Element } from '@xmldom/xmldom';

export const NAMESPACES = {
  assertion: 'urn:oasis:names:tc:SAML:2.0:assertion',
  protocol: 'urn:oasis:names:tc:SAML:2.0:protocol',
  metadata: 'urn:oasis:names:tc:SAML:2.0:metadata',
  signature: 'http://www.w3.org/2000/09/xmldsig#',
  encryption: 'http://www.w3.org/2001/04/xmlenc#',
};

type Namespace = keyof typeof NAMESPACES;

/** Its message goes on from the document's name: "… has a DOCTYPE". */
export class XmlProblem extends Error {}

export interface XmlLimits {
  bytes: number;
  /** Tags and attributes, which are what checking a signature spends its time on. */
  parts: number;
}

/** Says which limit the text passes. It counts no further than the limit, and builds nothing. */
export function excessOf(text: string, limits: XmlLimits): string | undefined {
  if (Buffer.byteLength(text) > limits.bytes) return `is larger than ${limits.bytes} bytes`;
  const part = /<(?!\/)|=\s*["']/g;
  let parts = 0;
  while (parts <= limits.parts && part.test(text)) parts++;
  return parts > limits.parts ? `has more than ${limits.parts} elements and attributes` : undefined;
}

/** The root element of a stranger's XML. What is past the limits never reaches a parser. */
export async function parseXml(text: string, limits: XmlLimits): Promise<Element> {
  const excess = excessOf(text, limits);
  if (excess) throw new XmlProblem(excess);
  if (/<(!DOCTYPE\s+)?html[\s>]/i.test(text)) throw new XmlProblem('is a web page, not XML');
  if (/<!(DOCTYPE|ENTITY)/i.test(text)) throw new XmlProblem('has a DOCTYPE, which is not allowed');
  const { DOMParser } = await import('@xmldom/xmldom');
  let problem = 'there is no element';
  const onError = (_level: string, message: string): void => {
    // A name that was damaged on its way into the directory is no fault of the XML.
    if (message.includes('replacement character')) return;
    problem = message;
    throw new Error(message);
  };
  try {
    const root = new DOMParser({ onError }).parseFromString(text, 'text/xml').documentElement;
    if (root) return root;
  } catch {}
  throw new XmlProblem(`is not well-formed XML (${problem.slice(0, 100).toWellFormed()})`);
}

export function isElement(element: Element, namespace: Namespace, name: string): boolean {
  return element.namespaceURI === NAMESPACES[namespace] && element.localName === name;
}

/** The elements at the end of a path of direct children, whatever prefix the document gives their namespace. */
export function select(from: Element | undefined, namespace: Namespace, ...path: string[]): Element[] {
  return path.reduce(
    (parents, name) =>
      parents.flatMap((parent) => [...parent.children].filter((child) => isElement(child, namespace, name))),
    from ? [from] : [],
  );
}

/** At any depth, and in any namespace, as the libraries look for them. */
export function anywhere(within: Element, name: string): Element[] {
  return [...within.getElementsByTagNameNS('*', name)];
}

export function textOf(element: Element | undefined): string {
  return element?.textContent?.trim() ?? '';
}

export function attributeOf(element: Element | undefined, name: string): string {
  return element?.getAttribute(name)?.trim() ?? '';
}
