import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

export interface ProcessInfo {
  pid: number;
  parentPid: number;
  name: string;
  /** Tells this process from a later one that is given the same pid. */
  startedAt: string;
}

const hasProcFiles = process.platform === 'linux';

/** Undefined when the process is gone, or dead and only waiting to be reaped. */
export function findProcess(pid: number): ProcessInfo | undefined {
  if (!Number.isInteger(pid) || pid <= 0) return undefined;
  return hasProcFiles ? readProcFile(pid) : askPs(['-p', String(pid)])[0];
}

export function childrenOf(pid: number): ProcessInfo[] {
  const all = hasProcFiles
    ? readdirSync('/proc').flatMap((entry) => findProcess(Number(entry)) ?? [])
    : askPs(['-A']);
  return all.filter((candidate) => candidate.parentPid === pid);
}

/** Names one process for good, in a form fit for a file name. */
export function identityOf({ pid, startedAt }: ProcessInfo): string {
  return `${pid}_${startedAt}`;
}

export function findByIdentity(identity: string): ProcessInfo | undefined {
  const found = findProcess(Number.parseInt(identity));
  return found && identityOf(found) === identity ? found : undefined;
}

/** Asks the process to stop, and kills it if it has not within the grace period. */
export async function stopProcess(target: ProcessInfo, graceMs: number): Promise<void> {
  signal(target, 'SIGINT');
  if (!(await endsWithin(target, graceMs))) await killProcessTree(target);
}

/** PostgreSQL's backends each leave its process group, so they have to be found and killed one by one. */
export async function killProcessTree(target: ProcessInfo): Promise<void> {
  if (!isRunning(target)) return;
  signal(target, 'SIGSTOP');
  const tree = [target, ...childrenOf(target.pid)];
  for (const member of tree) signal(member, 'SIGKILL');
  await Promise.all(tree.map((member) => endsWithin(member, 10_000)));
}

function isRunning(target: ProcessInfo): boolean {
  return findByIdentity(identityOf(target)) !== undefined;
}

function signal(target: ProcessInfo, name: NodeJS.Signals): void {
  try {
    if (isRunning(target)) process.kill(target.pid, name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

async function endsWithin(target: ProcessInfo, ms: number): Promise<boolean> {
  const deadline = performance.now() + ms;
  while (isRunning(target)) {
    if (performance.now() > deadline) return false;
    await sleep(25);
  }
  return true;
}

function readProcFile(pid: number): ProcessInfo | undefined {
  let stat: string;
  try {
    stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  } catch {
    return undefined;
  }
  // The name is in parentheses and may itself hold spaces and parentheses.
  const nameEnd = stat.lastIndexOf(')');
  const fields = stat.slice(nameEnd + 2).split(' ');
  if (fields[0] === 'Z') return undefined;
  const name = stat.slice(stat.indexOf('(') + 1, nameEnd);
  return { pid, parentPid: Number(fields[1]), name, startedAt: fields[19] ?? '' };
}

function askPs(selection: string[]): ProcessInfo[] {
  const columns = ['pid', 'ppid', 'stat', 'lstart', 'comm'].flatMap((column) => ['-o', `${column}=`]);
  const { stdout } = spawnSync('/bin/ps', [...selection, ...columns], {
    encoding: 'utf8',
    env: { LC_ALL: 'C', TZ: 'UTC' },
  });
  return stdout.split('\n').flatMap((line) => {
    const [pid, parentPid, state, ...rest] = line.trim().split(/\s+/);
    if (!state || state.startsWith('Z')) return [];
    const startedAt = rest.splice(0, 5).join('').replaceAll(':', '');
    return { pid: Number(pid), parentPid: Number(parentPid), name: rest.join(' '), startedAt };
  });
}
