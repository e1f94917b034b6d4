// Group commit. Jobs gather while a transaction is under way, and all go into the next one.
import { setImmediate as endOfTick } from 'node:timers/promises';
import { DatabaseUnavailable } from './errors.js';

export interface Job {
  /** How much of a batch it takes up. */
  readonly size: number;
  /** A job that has been answered meanwhile, as by a deadline, is left out. */
  readonly done?: boolean;
  fail(error: unknown): void;
}

export interface Policy<Waiting extends Job> {
  /** How many transactions may be under way at once. Only a single one keeps the jobs in order. */
  writers: number;
  /** A batch takes no more jobs once their sizes add up to this. */
  batchSize: number;
  /** Runs one transaction and answers the jobs that it decided. Returns the others, to be tried again. */
  commit(jobs: Waiting[]): Promise<Waiting[]>;
  /** For jobs that may or may not have been committed. Returns those to be tried again, and fails the others. */
  afterOutage(jobs: Waiting[], error: DatabaseUnavailable): Promise<Waiting[]> | Waiting[];
  /** Runs when what is to be tried again is back at the head of the queue. */
  afterBatch?(): void;
  whenIdle?(): void;
}

const MAX_TURNS = 4;

const sizeOf = (jobs: Job[]): number => jobs.reduce((sum, job) => sum + job.size, 0);

export class GroupCommit<Waiting extends Job> {
  private jobs: Waiting[] = [];
  private queuedSize = 0;
  private writers = 0;

  constructor(private readonly policy: Policy<Waiting>) {}

  /** The total size of the jobs that are in no transaction yet. */
  get queued(): number {
    return this.queuedSize;
  }

  add(job: Waiting): void {
    this.jobs.push(job);
    this.queuedSize += job.size;
    if (this.writers < this.policy.writers) void this.write();
  }

  /** Takes jobs out of the queue, in order. The caller has to answer them. */
  withdraw(matches: (job: Waiting) => boolean = () => true): Waiting[] {
    const withdrawn = this.jobs.filter(matches);
    this.jobs = this.jobs.filter((job) => !matches(job));
    this.queuedSize -= sizeOf(withdrawn);
    return withdrawn;
  }

  private async write(): Promise<void> {
    this.writers += 1;
    while (this.jobs.length > 0) {
      await this.gather();
      const undecided = await this.attempt(this.nextBatch());
      if (undecided.length > 0) this.jobs = [...undecided, ...this.jobs];
      this.queuedSize += sizeOf(undecided);
      this.policy.afterBatch?.();
    }
    this.writers -= 1;
    if (this.writers === 0) this.policy.whenIdle?.();
  }

  /**
   * Lets the requests that have already arrived join, for as long as each turn of the event loop reads more of them.
   * Nothing waits for ones that have not. Otherwise busy callers split into two groups that take a transaction each.
   */
  private async gather(): Promise<void> {
    for (let turn = 1; turn <= MAX_TURNS && this.queuedSize < this.policy.batchSize; turn++) {
      const before = this.queuedSize;
      await endOfTick();
      // The first is only the rest of the present turn, which may have read its sockets already.
      if (turn > 1 && this.queuedSize <= before) return;
    }
  }

  private nextBatch(): Waiting[] {
    let [count, size] = [0, 0];
    for (const job of this.jobs) {
      if (size >= this.policy.batchSize) break;
      count += 1;
      size += job.size;
    }
    this.queuedSize -= size;
    return this.jobs.splice(0, count);
  }

  /** Answers what it can and returns the rest, in order. */
  private async attempt(batch: Waiting[]): Promise<Waiting[]> {
    const jobs = batch.filter((job) => !job.done);
    if (jobs.length === 0) return [];
    try {
      return await this.policy.commit(jobs);
    } catch (error) {
      return error instanceof DatabaseUnavailable
        ? this.policy.afterOutage(jobs, error)
        : this.isolate(jobs, error);
    }
  }

  /** Halves a batch that was rolled back until the job at fault fails alone. */
  private async isolate(jobs: Waiting[], error: unknown): Promise<Waiting[]> {
    if (jobs.length === 1) {
      jobs[0]?.fail(error);
      return [];
    }
    const [front, back] = [jobs.slice(0, jobs.length / 2), jobs.slice(jobs.length / 2)];
    const undecided = await this.attempt(front);
    return undecided.length > 0 ? [...undecided, ...back] : this.attempt(back);
  }
}
