import { normalizeEmail } from '../../platform/addresses.ts';

/** Finds the addresses in a list copied from a mail's header, a spreadsheet or a note, and the entries that have none. */
export function readAddresses(pasted: string): { addresses: string[]; unreadable: string[] } {
  const entries = pasted
    .replace(/[\u200b-\u200f\u202a-\u202e\ufeff]/g, '')
    .replace(/"[^"\n]*"\s*(?=<)/g, '')
    .split(/[;\r\n]/)
    // Beside angle brackets a comma may be part of a name, as in Lovelace, Ada <ada@example.com>.
    .flatMap((line) => (line.includes('<') ? line.split(/(?<=>)\s*,/) : line.split(',')))
    .map((entry) => entry.trim())
    .filter(Boolean);
  const [addresses, unreadable] = [new Set<string>(), new Set<string>()];
  for (const entry of entries) {
    // A word like grace.example.com is a mistyped address, not a name.
    const words = entry
      .split(/[\s,<>()"]+/)
      .filter((word) => word.includes('@') || (!entry.includes('<') && /\w\.[a-z]{2,}$/.test(word)));
    if (words.length === 0) unreadable.add(entry);
    for (const word of words) {
      const address = normalizeEmail(word.replace(/^mailto:/i, '').replace(/^'(.*)'$/, '$1'));
      if (address) addresses.add(address);
      else unreadable.add(word);
    }
  }
  return { addresses: [...addresses], unreadable: [...unreadable] };
}
