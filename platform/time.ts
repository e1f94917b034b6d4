export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

export const after = (time: Date, durationMs: number): Date => new Date(time.getTime() + durationMs);

/** The start of the minute, hour or UTC day that holds `time`. */
export const startOf = (unitMs: number, time: Date): Date =>
  new Date(Math.floor(time.getTime() / unitMs) * unitMs);

export const startOfMonth = (time: Date, monthsLater = 0): Date =>
  new Date(Date.UTC(time.getUTCFullYear(), time.getUTCMonth() + monthsLater));

export const later = (a: Date, b: Date | null): Date => (b && b > a ? b : a);

export function earliest(times: readonly (Date | null)[]): Date | null {
  return times.reduce((first, time) => (time && (!first || time < first) ? time : first), null);
}

export const fromUnixSeconds = (seconds: number): Date => new Date(seconds * SECOND_MS);

export const isoOrNull = (time: Date | null): string | null => time?.toISOString() ?? null;

/** For people to read, such as `5 June 2026`. Days are UTC. */
export const formatDay = (time: Date): string =>
  time.toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

const formatted = new Map<number, string>();

/** RFC 3339. The rows of a batch share a few times, so the last answers are kept. */
export function formatTime(time: Date): string {
  let text = formatted.get(time.getTime());
  if (text === undefined) {
    if (formatted.size >= 16) formatted.clear();
    formatted.set(time.getTime(), (text = time.toISOString()));
  }
  return text;
}
