import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { findByIdentity, findProcess, identityOf } from './processes.js';

export type Unlock = () => void;

/**
 * A lock between processes that dies with its holder. Each contender files a claim in `folder` and holds
 * the lock if it then sees no other living claim, so a dead holder's claim is never fought over.
 * `onBusy` is called before each new attempt, and may throw to give up.
 */
export async function lock(
  folder: string,
  onBusy: (holderPid: number, attempt: number) => void,
): Promise<Unlock> {
  const self = findProcess(process.pid);
  if (!self) throw new Error('The local stack cannot list processes here. It needs Linux, macOS or WSL.');
  const claim = `${identityOf(self)}.${randomUUID()}`;
  const unlock = () => rmSync(join(folder, claim), { force: true });

  mkdirSync(folder, { recursive: true });
  for (let attempt = 1; ; attempt++) {
    writeFileSync(join(folder, claim), '');
    const rivalPid = findRival(folder, claim);
    if (rivalPid === undefined) return unlock;
    unlock();
    onBusy(rivalPid, attempt);
    await sleep(20 + Math.random() * 100);
  }
}

/** Takes the part of a data folder that belongs to one service, or says who has it. */
export function lockDataFolder(dataDir: string, service: string): Promise<Unlock> {
  return lock(join(dataDir, `${service}.lock`), (holderPid, attempt) => {
    // Two that start together both step back; a few attempts let one of them win.
    if (attempt < 5) return;
    throw new Error(
      `The data folder ${dataDir} is in use by a running stack (process ${holderPid}). ` +
        'Stop that stack, or choose another folder with --data-dir.',
    );
  });
}

function findRival(folder: string, ownClaim: string): number | undefined {
  for (const claim of readdirSync(folder)) {
    if (claim === ownClaim) continue;
    const holder = findByIdentity(claim.split('.')[0] ?? '');
    if (holder) return holder.pid;
    rmSync(join(folder, claim), { force: true });
  }
  return undefined;
}
