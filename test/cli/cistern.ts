import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Environment } from '../../platform/config.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
/** Where programs are found and cached. Nothing else of the tester's environment reaches the command. */
const INHERITED = ['PATH', 'HOME', 'XDG_CACHE_HOME', 'CISTERN_CACHE_DIR'];

/** Runs the built command in a process group of its own, as a shell does. */
export function cistern(args: string[], env: Environment = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], {
    env: { ...Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])), ...env },
    detached: true,
  });
  let output = '';
  const listeners = [];
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output += chunk;
      for (const listener of listeners) listener();
    });
  }
  const ended = once(child, 'close').then(([code]) => ({ code, output }));
  return {
    ended,
    /** Resolves with the output so far once it has `text`. */
    until: (text: string) =>
      new Promise<string>((resolve, reject) => {
        listeners.push(() => output.includes(text) && resolve(output));
        ended.then(() => reject(new Error(`It ended before saying "${text}":\n${output}`)));
      }),
    pressCtrlC() {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid!, 'SIGINT');
      return ended;
    },
  };
}
