import type { Element } from '@xmldom/xmldom';

export const NAMESPACES = {
  assertion: 'urn:oasis:names:tc:SAML:2.0:assertion',
  protocol: 'urn:oasis:names:tc:SAML:2.0:protocol',
  metadata: 'urn:oasis:names:tc:SAML:2.0:metadata',
  signature: 'http://www.w3.org/2000/09/xmldsig#',
};

type Namespace = keyof typeof NAMESPACES;

/** Its message goes on from the document's name: "… has a DOCTYPE". */
export class XmlProblem extends Error {}

export interface XmlLimits {
  bytes: number;
  /** Tags and attributes, which are what checking a signature spends its time on. */
  parts: number;
}

/** The root element of a stranger's XML. What is past the limits never reaches a parser. */
export async function parseXml(text: string, limits: XmlLimits): Promise<Element> {
  if (Buffer.byteLength(text) > limits.bytes) throw new XmlProblem(`is larger than ${limits.bytes} bytes`);
  if (/<(!DOCTYPE\s+)?html[\s>]/i.test(text)) throw new XmlProblem('is a web page, not XML');
  if (/<!(DOCTYPE|ENTITY)/i.test(text)) throw new XmlProblem('has a DOCTYPE, which is not allowed');
  if ((text.match(/<(?!\/)|=\s*["']/g)?.length ?? 0) > limits.parts) {
    throw new XmlProblem(`has more than ${limits.parts} elements and attributes`);
  }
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

export function textOf(element: Element | undefined): string {
  return element?.textContent?.trim() ?? '';
}

export function attributeOf(element: Element | undefined, name: string): string {
  return element?.getAttribute(name)?.trim() ?? '';
}
