/** The one source of time. No SQL decides by `now()`, so a different clock moves the whole system. */
export interface Clock {
  now(): Date;
}

export const systemClock: Clock = { now: () => new Date() };
