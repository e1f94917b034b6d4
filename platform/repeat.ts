import type { Logger } from './log.js';

export interface Repeating {
  /** Runs again at once, or as soon as the run under way ends. */
  nudge(): void;
  /** Resolves when the run under way has ended. */
  stop(): Promise<void>;
}

/** Runs `task` now and then `gapMs` after each run. A failure is logged when it begins, not on every run. */
export function repeat(name: string, gapMs: number, log: Logger, task: () => Promise<unknown>): Repeating {
  const state = { stopped: false, nudged: false, failing: false };
  let endPause = (): void => undefined;

  const pause = (): Promise<void> =>
    new Promise((resolve) => {
      const timer = setTimeout(resolve, state.nudged || state.stopped ? 0 : gapMs);
      endPause = () => {
        clearTimeout(timer);
        resolve();
      };
    });

  const running = (async () => {
    while (!state.stopped) {
      state.nudged = false;
      try {
        await task();
        if (state.failing) log.info(`${name} works again`);
        state.failing = false;
      } catch (err) {
        if (!state.failing) log.warn({ err }, `${name} failed and will keep trying`);
        state.failing = true;
      }
      await pause();
    }
  })();

  return {
    nudge() {
      state.nudged = true;
      endPause();
    },
    stop() {
      state.stopped = true;
      endPause();
      return running;
    },
  };
}
