import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, fstatSync, openSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { findByIdentity, findProcess, identityOf, killProcessTree, stopProcess } from './processes.js';

export interface Account {
  uid: number;
  gid: number;
}

export interface Service {
  stop(): Promise<void>;
  /** SIGKILL, as in a crash. */
  kill(): Promise<void>;
}

export interface ServiceOptions {
  /** Names `<name>.log` and `<name>.pid` in `folder`, which the caller must have locked. */
  name: string;
  folder: string;
  program: string;
  args: string[];
  account?: Account;
  isReady: () => Promise<boolean>;
}

const STOP_GRACE_SECONDS = 15;
const START_TIMEOUT_SECONDS = 120;
const MAX_LOG_BYTES = 10_000_000;

// Its standard input is a pipe from us. A line means that the child has ended; the end of the pipe
// without one means that we died, however abruptly, and the child must follow.
const WATCHDOG_SCRIPT = `
  read -r _ && exit
  kill -s INT "$1"
  waited=0
  while kill -s 0 "$1"; do
    [ "$waited" -ge "$2" ] && { kill -s KILL -- "-$1"; exit; }
    waited=$((waited + 1))
    sleep 1
  done`;

/**
 * Runs a server in its own process group, so that Ctrl-C reaches only us and we choose the order of
 * stopping. Resolves once it is ready.
 */
export async function startService(options: ServiceOptions): Promise<Service> {
  const { name, folder, program, args, account } = options;
  const logFile = join(folder, `${name}.log`);
  const log = openLog(logFile);
  const logStart = fstatSync(log).size;
  const child = spawn(program, args, {
    ...account,
    cwd: '/',
    env: serviceEnvironment(),
    detached: true,
    stdio: ['ignore', log, log],
  });
  closeSync(log);
  stopWithUs(child);
  const running = findProcess(child.pid ?? 0);
  if (running) writeFileSync(join(folder, `${name}.pid`), identityOf(running));
  await once(child, 'spawn');

  const exited = once(child, 'exit');
  const service: Service = {
    async stop() {
      if (running) await stopProcess(running, STOP_GRACE_SECONDS * 1000);
      await exited;
    },
    async kill() {
      if (running) await killProcessTree(running);
      await exited;
    },
  };

  const problem = await waitUntilReady(child, options.isReady);
  if (problem === undefined) return service;
  await service.kill();
  const output = readFileSync(logFile).subarray(logStart).toString();
  throw new Error(`${name} ${problem}. The end of ${logFile}:\n${lastLines(output)}`);
}

/** Ends a server that an earlier run left behind. The caller must have locked `folder`. */
export async function stopOrphan(folder: string, name: string): Promise<void> {
  const identity = await readFile(join(folder, `${name}.pid`), 'utf8').catch(() => '');
  const orphan = findByIdentity(identity);
  if (orphan) await stopProcess(orphan, STOP_GRACE_SECONDS * 1000);
}

/** Runs `cleanUp` once, when the service has been stopped or killed. */
export function withCleanUp(service: Service, cleanUp: () => void): Service {
  let cleaned = false;
  const after = async (ending: Promise<void>) => {
    await ending;
    if (!cleaned) cleanUp();
    cleaned = true;
  };
  return { stop: () => after(service.stop()), kill: () => after(service.kill()) };
}

/** Runs a program to its end and returns its output. A failure carries the end of that output. */
export async function run(
  program: string,
  args: string[],
  options: { account?: Account; cwd?: string; env?: NodeJS.ProcessEnv } = {},
): Promise<string> {
  const child = spawn(program, args, {
    ...options.account,
    cwd: options.cwd ?? '/',
    env: options.env ?? process.env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  stopWithUs(child);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => (output += text));
  }
  const [code, signal] = (await once(child, 'close')) as [number | null, string | null];
  if (code !== 0) throw new Error(`${program} failed (${signal ?? code ?? ''}):\n${lastLines(output)}`);
  return output;
}

/** Servers see none of our secrets, and no PG* or TEMPORAL_* setting that was meant for a client. */
export function serviceEnvironment(): NodeJS.ProcessEnv {
  return { PATH: process.env.PATH, HOME: process.env.HOME, LC_ALL: 'C' };
}

function stopWithUs(child: ChildProcess): void {
  if (child.pid === undefined) return;
  const args = ['-c', WATCHDOG_SCRIPT, 'cistern-watchdog', String(child.pid), String(STOP_GRACE_SECONDS)];
  const watchdog = spawn('/bin/sh', args, {
    cwd: '/',
    env: { PATH: `/usr/bin:/bin:${process.env.PATH ?? ''}` },
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // Losing the watchdog is no reason to fail: the next start ends any orphan.
  watchdog.on('error', () => undefined).stdin.on('error', () => undefined);
  child.once('exit', () => watchdog.stdin.end('\n'));
}

/** Returns what went wrong, if anything did. */
async function waitUntilReady(
  child: ChildProcess,
  isReady: () => Promise<boolean>,
): Promise<string | undefined> {
  const deadline = performance.now() + START_TIMEOUT_SECONDS * 1000;
  let lastError = '';
  while (performance.now() < deadline) {
    const ready = await isReady().catch((error: unknown) => {
      lastError = ` (${String(error)})`;
      return false;
    });
    const ending = child.signalCode ?? child.exitCode;
    if (ending !== null) return `exited (${ending}) while starting`;
    if (ready) return undefined;
    await sleep(50);
  }
  return `was not ready within ${START_TIMEOUT_SECONDS} s${lastError}`;
}

function openLog(file: string): number {
  const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  if (size > MAX_LOG_BYTES) renameSync(file, `${file}.old`);
  return openSync(file, 'a', 0o600);
}

function lastLines(output: string): string {
  return output.trimEnd().split('\n').slice(-20).join('\n').replace(/^/gm, '  ');
}
