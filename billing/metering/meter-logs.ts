// The write path of meter events. One lock per organization orders them, so duplicates cannot race and batches
// cannot deadlock. What gathers while a transaction is under way goes into the next one.
import type { Clock } from '../../platform/clock.js';
import type { Database } from '../../platform/database/database.js';
import { DatabaseUnavailable } from '../../platform/database/errors.js';
import { newId } from '../../platform/ids.js';
import { Refusal } from '../refusal.js';
import { appendReading, type OpenLog, type Reading, type Recorded } from './meter-event.rules.js';
import { appendEvents, findEventsByKey, lockLog } from './meter-events.store.js';
import { findSmiths } from './smiths.store.js';

const MAX_READINGS_PER_COMMIT = 4000;
const MAX_READINGS_WAITING = 50_000;

interface Job {
  readings: Reading[];
  resolve(outcomes: Recorded[]): void;
  reject(error: unknown): void;
}

interface Queue {
  jobs: Job[];
  readings: number;
}

const newEventId = (sequence: number): string => newId('mev', 12) + sequence.toString(36);

function takeJobs(queue: Queue): Job[] {
  let [jobs, readings] = [0, 0];
  for (const job of queue.jobs) {
    if (readings >= MAX_READINGS_PER_COMMIT) break;
    jobs += 1;
    readings += job.readings.length;
  }
  queue.readings -= readings;
  return queue.jobs.splice(0, jobs);
}

export class MeterLogs {
  /** Only of organizations that have a transaction under way. */
  private readonly queues = new Map<string, Queue>();

  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  /** Resolves after the commit, with an outcome for each reading. */
  append(organizationId: string, readings: Reading[]): Promise<Recorded[]> {
    if (readings.length === 0) return Promise.resolve([]);
    const running = this.queues.get(organizationId);
    const queue = running ?? { jobs: [], readings: 0 };
    return new Promise((resolve, reject) => {
      if (queue.readings >= MAX_READINGS_WAITING)
        throw new Refusal(
          'unavailable',
          'Too many events are waiting to be written. Send these again shortly.',
        );
      queue.jobs.push({ readings, resolve, reject });
      queue.readings += readings.length;
      if (!running) void this.drain(organizationId, queue);
    });
  }

  private async drain(organizationId: string, queue: Queue): Promise<void> {
    this.queues.set(organizationId, queue);
    while (queue.jobs.length > 0) {
      const jobs = takeJobs(queue);
      try {
        const outcomes = await this.commit(
          organizationId,
          jobs.flatMap((job) => job.readings),
        );
        for (const job of jobs) job.resolve(outcomes.splice(0, job.readings.length));
      } catch (error) {
        // Those behind have already waited out one timeout, and must hear within 5 s.
        while (error instanceof DatabaseUnavailable && queue.jobs.length > 0) jobs.push(...takeJobs(queue));
        for (const job of jobs) job.reject(error);
      }
    }
    this.queues.delete(organizationId);
  }

  private commit(organizationId: string, readings: Reading[]): Promise<Recorded[]> {
    const smithIds = [...new Set(readings.map((reading) => reading.smithId))];
    const keys = readings.map((reading) => reading.idempotencyKey).filter((key) => key !== null);
    return this.db.transaction(async (tx) => {
      // Sent in this order, so the keys are looked up after the lock is taken.
      const [end, smiths, earlier] = await Promise.all([
        lockLog(tx, organizationId, this.clock.now()),
        findSmiths(
          tx,
          smithIds.map((id) => [organizationId, id]),
        ),
        findEventsByKey(tx, organizationId, keys),
      ]);
      const log: OpenLog = {
        ...end,
        smiths: new Map(smiths.map((smith) => [smith.id, smith])),
        byKey: new Map(earlier.map((event) => [event.idempotencyKey ?? '', event])),
        added: [],
        newId: newEventId,
      };
      const outcomes = readings.map((reading) => appendReading(log, reading));
      if (log.added.length > 0) tx.atCommit(appendEvents(organizationId, log.now, log.added));
      return outcomes;
    });
  }
}
