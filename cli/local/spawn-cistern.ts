import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Environment } from '../../platform/config.js';

export interface NodeProcess {
  pid: number;
  /** What it has logged so far. */
  output: string[];
  /** Resolves with the exit code, or null if the signal ended it. */
  end(signal?: 'SIGTERM' | 'SIGKILL'): Promise<number | null>;
}

export const PACKAGE_ROOT = dirname(createRequire(import.meta.url).resolve('cistern/package.json'));
const LINES_KEPT = 1000;

/** Runs a built script with `env` and nothing else, and resolves when it logs that it "is ready". */
export async function spawnUntilReady(
  script: string,
  args: string[],
  env: Environment,
  root = PACKAGE_ROOT,
): Promise<NodeProcess> {
  const child = spawn(process.execPath, [join(root, 'dist', script), ...args], {
    env: { PATH: process.env.PATH, ...env, LOG_LEVEL: 'info' },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const closed = once(child, 'close') as Promise<[number | null]>;
  const output: string[] = [];
  await new Promise<void>((resolve, reject) => {
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on('line', (line) => {
        if (output.push(line) > LINES_KEPT) output.shift();
        if (line.includes('is ready')) resolve();
      });
    }
    closed.then(
      () => reject(new Error(`${script} ${args.join(' ')} ended before it was ready:\n${output.join('\n')}`)),
      reject,
    );
  });
  return {
    pid: child.pid ?? 0,
    output,
    async end(signal = 'SIGTERM') {
      child.kill(signal);
      return (await closed)[0];
    },
  };
}

/** `cistern api` or `cistern worker` as a process of its own, which can be killed as in a crash. */
export const spawnCistern = (
  command: 'api' | 'worker',
  env: Environment,
  root?: string,
): Promise<NodeProcess> => spawnUntilReady('cli/main.js', [command], env, root);
