import { mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fetchOnce, findCached, fromFirstSource } from '../../cli/local/programs.js';

const program = { name: 'program', label: 'the program' };
const { CISTERN_CACHE_DIR: usualCache } = process.env;
let cache: string;

beforeEach(async () => {
  cache = process.env.CISTERN_CACHE_DIR = await mkdtemp(join(tmpdir(), 'cistern-test-'));
});

afterEach(() => {
  if (usualCache === undefined) delete process.env.CISTERN_CACHE_DIR;
  else process.env.CISTERN_CACHE_DIR = usualCache;
  return rm(cache, { recursive: true });
});

test('first runs at the same time fetch once', async () => {
  let fetches = 0;
  const fetch = async (folder: string) => {
    fetches++;
    await mkdir(folder);
  };
  const folders = await Promise.all([1, 2, 3].map(() => fetchOnce(program, fetch)));
  expect(fetches).toBe(1);
  expect(new Set(folders)).toEqual(new Set([join(cache, 'program')]));
});

test('what an interrupted fetch left is thrown away, its lock included', async () => {
  await mkdir(join(cache, 'program'));
  await writeFile(join(cache, 'program/half'), '');
  await mkdir(join(cache, 'program.lock'));
  await writeFile(join(cache, `program.lock/${process.pid}_1.of-an-earlier-process`), '');
  expect(findCached('program')).toBeUndefined();

  const folder = await fetchOnce(program, (target) => mkdir(target));
  expect(await readdir(folder)).not.toContain('half');
  expect(findCached('program')).toBe(folder);
});

test('when every source fails, the error gives each reason and the remedy', async () => {
  const finding = fromFirstSource(
    { wanted: 'the program', remedy: 'Install it.' },
    { first: () => Promise.reject(new Error('absent')), second: () => Promise.reject(new Error('offline')) },
  );
  await expect(finding).rejects.toThrow('the program.\n- first: absent\n- second: offline\nInstall it.');
});
