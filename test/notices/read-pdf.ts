import { execFileSync } from 'node:child_process';

/** The text as poppler reads it, with single spaces between columns and a form feed after each page. */
export const readPdf = (pdf: Buffer) =>
  execFileSync('pdftotext', ['-layout', '-', '-'], { input: pdf, encoding: 'utf8' }).replace(
    /[ \u00a0]+/g,
    ' ',
  );
