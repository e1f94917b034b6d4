import { setTimeout as sleep } from 'node:timers/promises';

/** Repeats `check` until it stops throwing, and returns its result. If time runs out, its last failure is the test's. */
export async function eventually<Result>(
  check: () => Promise<Result> | Result,
  timeoutMs = 45_000,
): Promise<Result> {
  const deadline = performance.now() + timeoutMs;
  // A failed check is costly, and frequent ones would slow down what they wait for.
  for (let pauseMs = 40; ; pauseMs = Math.min(pauseMs * 1.4, 400)) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadline) throw error;
      await sleep(pauseMs);
    }
  }
}

export const times = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** How often each value occurs, such as `{ 201: 10, 402: 40 }`. */
export function tally(values: unknown[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const value of values) counts[String(value)] = (counts[String(value)] ?? 0) + 1;
  return counts;
}
