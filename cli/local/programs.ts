import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { run } from './child.js';
import { lock } from './lock.js';

export type Progress = (line: string) => void;

export function isRoot(): boolean {
  return process.getuid?.() === 0;
}

export function pathFolders(): string[] {
  return (process.env.PATH ?? '').split(delimiter).filter(Boolean);
}

export function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

export function findOnPath(name: string): string | undefined {
  return pathFolders()
    .map((folder) => resolve(folder, name))
    .find(isExecutable);
}

function cacheFolder(): string {
  const { CISTERN_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  if (CISTERN_CACHE_DIR) return resolve(CISTERN_CACHE_DIR);
  // Root runs PostgreSQL as another user, who cannot enter root's home.
  if (isRoot()) return '/var/cache/cistern';
  if (XDG_CACHE_HOME) return resolve(XDG_CACHE_HOME, 'cistern');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'cistern');
}

const COMPLETE_MARK = '.complete';

/** The cache's folder of that name, if a fetch into it ran to its end. */
export function findCached(name: string): string | undefined {
  const folder = join(cacheFolder(), name);
  return existsSync(join(folder, COMPLETE_MARK)) ? folder : undefined;
}

/**
 * Fills a folder of the cache once, however many processes ask. `fetch` works in the final place, because
 * conda's programs cannot be moved; what an interrupted fetch left there is thrown away first.
 */
export async function fetchOnce(
  { name, label, progress }: { name: string; label: string; progress?: Progress },
  fetch: (folder: string) => Promise<unknown>,
): Promise<string> {
  const folder = join(cacheFolder(), name);
  if (findCached(name)) return folder;

  const unlock = await lock(`${folder}.lock`, (holderPid, attempt) => {
    if (attempt === 5) progress?.(`Waiting for process ${holderPid}, which is fetching ${label}`);
  });
  let heartbeat: NodeJS.Timeout | undefined;
  try {
    if (findCached(name)) return folder;
    progress?.(`Fetching ${label} into ${folder} (first run only)`);
    heartbeat = setInterval(() => progress?.(`Still fetching ${label}`), 15_000);
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    await fetch(folder);
    await mkdir(folder, { recursive: true });
    await writeFile(join(folder, COMPLETE_MARK), '');
    return folder;
  } finally {
    clearInterval(heartbeat);
    unlock();
  }
}

/** Installs conda-forge packages as the cache's folder `name`, and returns the folder of their programs. */
export async function fetchFromCondaForge(
  name: string,
  packages: string[],
  progress?: Progress,
): Promise<string> {
  const cached = findCached(name);
  if (cached) return join(cached, 'bin');

  // Their shell set-up makes these commands functions, and leaves the program's path in a variable.
  const installer =
    ['micromamba', 'mamba', 'conda'].map(findOnPath).find(Boolean) ??
    [process.env.MAMBA_EXE, process.env.CONDA_EXE].find((file) => file && isExecutable(file));
  if (!installer) throw new Error('none of micromamba, mamba and conda is installed');

  const label = `${packages.join(' and ')} from conda-forge`;
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  const folder = await fetchOnce({ name, label, progress }, (prefix) =>
    run(installer, ['create', '--yes', '--quiet', '--prefix', prefix, ...channel, ...packages]),
  );
  return join(folder, 'bin');
}

/** Tries each named source in turn. If all fail, the error says why each did. */
export async function fromFirstSource<T>(
  { wanted, remedy }: { wanted: string; remedy: string },
  sources: Record<string, () => Promise<T>>,
): Promise<T> {
  const failures: string[] = [];
  for (const [source, obtain] of Object.entries(sources)) {
    try {
      return await obtain();
    } catch (error) {
      failures.push(`- ${source}: ${(error as Error).message}`);
    }
  }
  throw new Error([`Could not find or fetch ${wanted}.`, ...failures, remedy].join('\n'));
}
