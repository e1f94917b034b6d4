import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

export const count = (value: number): string => Math.round(value).toLocaleString('en');

export const times = (value: number, baseline = NaN): string => `${(value / baseline).toFixed(2)}x`;

export const percentile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length * share)] ?? NaN;

export const median = (values: number[]): number => percentile(values, 0.5);

/** Markdown, for the docs. Every column but the first holds figures. */
export function printTable(title: string, header: string[], rows: string[][]): void {
  const rule = header.map((_, index) => (index === 0 ? '---' : '--:'));
  console.log(`\n${title}\n`);
  for (const row of [header, rule, ...rows]) console.log(`| ${row.join(' | ')} |`);
}

export async function residentMb(pid: number): Promise<number> {
  const { stdout } = await promisify(execFile)('ps', ['-o', 'rss=', '-p', String(pid)]);
  return (Number(stdout) * 1024) / 1e6;
}
