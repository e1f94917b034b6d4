import { extractLinks, getDocumentProxy } from 'unpdf';

export const linksIn = async (pdf: Buffer) => (await extractLinks(new Uint8Array(pdf))).links;

/** The text as PDF.js reads it, line by line, with single spaces between columns and a form feed after each page. */
export async function readPdf(pdf: Buffer) {
  const document = await getDocumentProxy(new Uint8Array(pdf));
  let text = '';
  for (let page = 1; page <= document.numPages; page++) {
    const { items } = await (await document.getPage(page)).getTextContent();
    const pieces = items
      .map(({ str, transform: [, , , , x, y] }) => ({ str, x, y }))
      .sort((a, b) => (Math.abs(a.y - b.y) > 2 ? b.y - a.y : a.x - b.x));
    for (const [index, { str, y }] of pieces.entries())
      text += str + (Math.abs(pieces[index + 1]?.y - y) <= 2 ? ' ' : '\n');
    text += '\f';
  }
  return text.replace(/[ \u00a0]+/g, ' ').replace(/ ?\n ?/g, '\n');
}
