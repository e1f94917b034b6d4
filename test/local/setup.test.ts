import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cp, mkdir, mkdtemp, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
let checkout: string;

async function write(file: string, content: string | object): Promise<void> {
  await mkdir(dirname(join(checkout, file)), { recursive: true });
  await writeFile(join(checkout, file), typeof content === 'string' ? content : JSON.stringify(content));
}

const cistern = () => promisify(execFile)(process.execPath, [join(checkout, 'bin/cistern.js')]);

beforeEach(async () => {
  checkout = await mkdtemp(join(tmpdir(), 'cistern test '));
  for (const folder of ['bin', 'scripts']) {
    await cp(join(ROOT, folder), join(checkout, folder), { recursive: true });
  }
  await write('package.json', { type: 'module', engines: { node: '>=20.19' } });
  await write('package-lock.json', {
    packages: { '': {}, 'node_modules/other-platform': { optional: true } },
  });
  await write('node_modules/.package-lock.json', { packages: {} });
  await symlink(join(ROOT, 'node_modules/@swc'), join(checkout, 'node_modules/@swc'));
  await write('tsconfig.json', { include: ['cli', 'workers'] });
  await write('cli/main.ts', 'console.log("first" as string);');
});

afterEach(() => rm(checkout, { recursive: true }));

test('commands started together build once, and later ones not at all', async () => {
  await write('workers/bundle.ts', 'export const writeWorkflowBundle = async () => console.log("bundled");');
  const runs = await Promise.all([cistern(), cistern(), cistern()]);

  expect(runs.map(({ stdout }) => stdout)).toEqual(['first\n', 'first\n', 'first\n']);
  expect(runs.filter(({ stderr }) => stderr.includes('Building Cistern\nbundled'))).toHaveLength(1);
  expect(await cistern()).toEqual({ stdout: 'first\n', stderr: '' });
});

test('dist/ follows edits and deletions', async () => {
  await write('cli/sql/one.sql', 'SELECT 1');
  await cistern();
  expect(await readFile(join(checkout, 'dist/cli/sql/one.sql'), 'utf8')).toBe('SELECT 1');

  await rm(join(checkout, 'cli/sql/one.sql'));
  await cistern();
  expect(existsSync(join(checkout, 'dist/cli/sql/one.sql'))).toBe(false);

  await write('cli/main.ts', 'console.log("second");');
  expect((await cistern()).stdout).toBe('second\n');
});

test('a failed build runs nothing, however often it is tried', async () => {
  await write('cli/main.ts', 'console.log("broken";');
  const failure = { code: 1, stdout: '', stderr: expect.stringContaining('Syntax Error') };
  await expect(cistern()).rejects.toMatchObject(failure);
  await expect(cistern()).rejects.toMatchObject(failure);
});

test('too old a Node is refused by name', async () => {
  await write('package.json', { type: 'module', engines: { node: '>=100.1' } });
  await expect(cistern()).rejects.toThrow('Cistern needs Node 100.1 or later');
});
