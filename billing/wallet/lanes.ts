// Which group commit, or lane, a command waits in: one that wallets share, or one of its own while its wallet is locked.
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { isLockTimeout } from '../../platform/database/errors.js';
import { GroupCommit, type Job, type Policy } from '../../platform/database/group-commit.js';
import { Refusal } from '../kernel/refusal.js';
import type { Command } from '../ledger/commands/command.rules.js';
import { type Outcome, refused } from '../ledger/commands/outcome.rules.js';
import type { Attempted } from './commit-batch.js';

/** Below this many commands, a second transaction costs more than it saves by running beside the first. */
const SPILL_AT = 100;
const MAX_BATCH = 1000;
const MAX_WAITING = 20_000;
/** Leaves time to answer 503 within 5 s. */
export const DEADLINE_MS = 4500;
/** Wallets that are locked elsewhere take turns on this many connections, this long each. */
const WAITING_CONNECTIONS = 6;
const LOCK_TURN_MS = 200;
const RECONNECT_PAUSE_MS = 100;

type Commit = (commands: Command<unknown>[], lockWaitMs?: number) => Promise<Attempted[]>;

interface CommandJob extends Job {
  command: Command<unknown>;
  done: boolean;
  finish(outcome: unknown): void;
}

type Lane = GroupCommit<CommandJob>;

interface Seat {
  lane: Lane;
  commands: number;
}

const IN_ORDER: Omit<Policy<CommandJob>, 'commit'> = {
  writers: 1,
  batchSize: MAX_BATCH,
  // Keys make it safe to try again, until each command's deadline.
  async afterOutage(jobs, error) {
    if (!isLockTimeout(error)) await sleep(RECONNECT_PAUSE_MS);
    return jobs;
  },
};

export const walletBusy = (): Refusal =>
  new Refusal(
    'unavailable',
    'The wallet could not be written in time. Repeat the request with the same idempotency key.',
  );

/**
 * A transaction can get its lock after a deadline has answered for the command. By then the caller may have repeated
 * it and been refused, so it must not be posted.
 */
const unlessAnswered = (job: CommandJob): Command<unknown> => ({
  organizationId: job.command.organizationId,
  needs: job.command.needs,
  decide: (book, prefetched) => (job.done ? refused(walletBusy()) : job.command.decide(book, prefetched)),
});

export class Lanes {
  private readonly first = this.sharedLane();
  private readonly second = this.sharedLane();
  /** A wallet stays in one lane while it has commands waiting, so that they keep their order. */
  private readonly seats = new Map<string, Seat>();
  private readonly detours = new Map<string, Lane>();
  private readonly takeTurn = pLimit(WAITING_CONNECTIONS);
  private waiting = 0;

  constructor(private readonly commit: Commit) {}

  /** Resolves after the commit. After `unavailable`, the command may or may not have been committed. */
  submit<Result>(command: Command<Result>): Promise<Outcome<Result>> {
    if (this.waiting >= MAX_WAITING) return Promise.resolve(refused(walletBusy()));
    const { organizationId } = command;
    const seat = this.seatOf(organizationId);
    seat.commands += 1;
    this.waiting += 1;
    return new Promise((resolve, reject) => {
      const settle = (answer: (value: never) => void) => (value: unknown) => {
        if (job.done) return;
        job.done = true;
        this.waiting -= 1;
        if (--seat.commands === 0) this.seats.delete(organizationId);
        clearTimeout(deadline);
        answer(value as never);
      };
      const job: CommandJob = {
        command,
        size: 1,
        done: false,
        finish: settle(resolve),
        fail: settle(reject),
      };
      const deadline = setTimeout(() => job.finish(refused(walletBusy())), DEADLINE_MS);
      (this.detours.get(organizationId) ?? seat.lane).add(job);
    });
  }

  private seatOf(organizationId: string): Seat {
    let seat = this.seats.get(organizationId);
    if (!seat) {
      const spills = this.first.queued >= Math.max(SPILL_AT, this.second.queued);
      this.seats.set(organizationId, (seat = { lane: spills ? this.second : this.first, commands: 0 }));
    }
    return seat;
  }

  /** It skips a wallet that is locked elsewhere, and moves all its jobs to a detour together, so that they keep their order. */
  private sharedLane(): Lane {
    const blocked = new Set<string>();
    const lane: Lane = new GroupCommit({
      ...IN_ORDER,
      commit: async (jobs) => {
        const deferred = await this.decide(jobs);
        for (const { command } of deferred) blocked.add(command.organizationId);
        return deferred;
      },
      afterBatch: () => {
        if (blocked.size === 0) return;
        for (const job of lane.withdraw(({ command }) => blocked.has(command.organizationId)))
          this.detourOf(job.command.organizationId).add(job);
        blocked.clear();
      },
    });
    return lane;
  }

  /** A lane for one wallet, which waits for its lock so that no other has to. */
  private detourOf(organizationId: string): Lane {
    const detour =
      this.detours.get(organizationId) ??
      new GroupCommit({
        ...IN_ORDER,
        commit: (jobs) => this.takeTurn(() => this.decide(jobs, LOCK_TURN_MS)),
        whenIdle: () => this.detours.delete(organizationId),
      });
    this.detours.set(organizationId, detour);
    return detour;
  }

  /** Answers the jobs that one transaction decides, and returns those that it deferred. */
  private async decide(jobs: CommandJob[], lockWaitMs?: number): Promise<CommandJob[]> {
    const outcomes = await this.commit(jobs.map(unlessAnswered), lockWaitMs);
    // A full batch that is waiting leaves first, so that PostgreSQL works while the answers are written.
    setImmediate(() => {
      jobs.forEach((job, index) => {
        if (outcomes[index]?.kind !== 'deferred') job.finish(outcomes[index]);
      });
    });
    return jobs.filter((_job, index) => outcomes[index]?.kind === 'deferred');
  }
}
