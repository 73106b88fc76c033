/** Without it, Excel reads UTF-8 as the local code page. */
export const BYTE_ORDER_MARK = '\ufeff';

// Also after a separator inside the text: a spreadsheet that splits at semicolons takes no notice of our quotes.
const FORMULA = /(?<=^|[,;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

/** A line in which no cell can be taken for a formula. */
export function csvLine(cells: (string | null | undefined)[]): string {
  return `${cells.map((cell) => `"${(cell ?? '').replace(FORMULA, "'").replaceAll('"', '""')}"`).join(',')}\r\n`;
}
