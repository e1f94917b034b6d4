import { readFile, rename, writeFile } from 'node:fs/promises';
import type { Environment } from '../../platform/config.js';

/** Plain `NAME=value` lines. A file that is not there is empty. */
export async function readEnvFile(path: string): Promise<Environment> {
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
    throw error;
  });
  return Object.fromEntries(
    [...text.matchAll(/^(\w+)=(.*)$/gm)].map(([, name = '', value]) => [name, value]),
  );
}

/** It holds secrets, so only its owner can read it, and it appears whole or not at all. */
export async function writeEnvFile(path: string, variables: Environment): Promise<void> {
  const lines = Object.entries(variables).flatMap(([name, value]) => (value ? `${name}=${value}\n` : []));
  await writeFile(`${path}.new`, lines.join(''), { mode: 0o600 });
  await rename(`${path}.new`, path);
}
