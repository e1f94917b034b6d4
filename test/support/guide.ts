import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';

/** Runs the JavaScript blocks of a page under docs/guides/ as one module, with `script` after them. Returns what it printed. */
export async function runGuide(name: string, env: Record<string, string>, script = '') {
  const page = await readFile(new URL(`../../docs/guides/${name}.md`, import.meta.url), 'utf8');
  const code = [...[...page.matchAll(/```js\n(.*?)```/gs)].map((block) => block[1]), script].join('\n');
  return (await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', code], { env }))
    .stdout;
}
