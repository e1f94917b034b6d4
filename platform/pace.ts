import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND_MS } from './time.js';

/** Runs a task when its turn has come. The task must be safe to run again. */
export type Paced = <Result>(task: () => Promise<Result>) => Promise<Result>;

const RETRY_PAUSES_MS = [250, 1000, 4000, 15_000];

/** Starts at most `perSecond` tasks a second. After a failure that may pass, all of them pause, and it is tried again. */
export function pace(perSecond: number, mayPass: (error: unknown) => boolean): Paced {
  let nextAt = 0;
  return async (task) => {
    for (let attempt = 0; ; attempt++) {
      const waitMs = nextAt - performance.now();
      nextAt = Math.max(nextAt, performance.now()) + SECOND_MS / perSecond;
      if (waitMs > 0) await sleep(waitMs);
      try {
        return await task();
      } catch (error) {
        const pauseMs = RETRY_PAUSES_MS[attempt];
        if (pauseMs === undefined || !mayPass(error)) throw error;
        nextAt = Math.max(nextAt, performance.now() + pauseMs);
      }
    }
  };
}
