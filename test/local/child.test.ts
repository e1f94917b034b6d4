import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformFile } from '@swc/core';
import { startService, stopOrphan } from '../../cli/local/child.js';
import { childrenOf, findByIdentity, killProcessTree } from '../../cli/local/processes.js';
import { COMPILING } from '../../scripts/build.js';
import { until } from './until.js';

const PARENT = `
  import { startService } from './child.js';
  process.on('SIGINT', () => console.log('interrupted'));
  await startService({
    name: 'sleeper', folder: process.cwd(), program: 'sleep', args: ['300'], isReady: async () => true,
  });
  console.log('ready');`;

let folder: string;

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'cistern-test-'));
  for (const name of ['child', 'processes']) {
    const source = fileURLToPath(new URL(`../../cli/local/${name}.ts`, import.meta.url));
    const { code } = await transformFile(source, COMPILING);
    await writeFile(join(folder, `${name}.js`), code);
  }
  await writeFile(join(folder, 'package.json'), '{ "type": "module" }');
  await writeFile(join(folder, 'parent.js'), PARENT);
});

afterAll(() => rm(folder, { recursive: true }));

/** The parent leads a process group, as a terminal's foreground job does. */
async function startParent() {
  const parent = spawn(process.execPath, ['parent.js'], { cwd: folder, detached: true });
  await once(parent.stdout, 'data');
  const identity = await readFile(join(folder, 'sleeper.pid'), 'utf8');
  return { parent, findService: () => findByIdentity(identity) };
}

test('a service survives Ctrl-C, but not the death of its parent', async () => {
  const { parent, findService } = await startParent();
  process.kill(-parent.pid!, 'SIGINT');
  await once(parent.stdout, 'data');
  const survivor = findService();
  parent.kill('SIGKILL');

  expect(survivor).toBeDefined();
  await until(() => !findService());
});

test('an orphan whose watchdog died too is ended by the next start', async () => {
  const { parent, findService } = await startParent();
  await killProcessTree(childrenOf(parent.pid!).find(({ pid }) => pid !== findService()?.pid)!);
  parent.kill('SIGKILL');
  await once(parent, 'exit');
  expect(findService()).toBeDefined();

  await stopOrphan(folder, 'sleeper');
  expect(findService()).toBeUndefined();
});

test('a recorded pid that now belongs to another process is left alone', async () => {
  const bystander = spawn('sleep', ['300']);
  await writeFile(join(folder, 'old.pid'), `${bystander.pid}_1`);
  await stopOrphan(folder, 'old');
  bystander.kill('SIGTERM');
  expect(await once(bystander, 'exit')).toEqual([null, 'SIGTERM']);
});

test('a program that does not exist is reported', async () => {
  const program = join(folder, 'absent');
  const starting = startService({ name: 'absent', folder, program, args: [], isReady: async () => true });
  await expect(starting).rejects.toThrow(`${program} ENOENT`);
});
