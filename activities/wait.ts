/** A timer for a workflow to set. It is a duration, because deadlines go by our clock and not by Temporal's. */
export interface Wait {
  ms: number;
  until: string;
  summary: string;
}

export const waitUntil = (until: Date, now: Date, summary: string): Wait => ({
  ms: Math.max(1, until.getTime() - now.getTime()),
  until: until.toISOString(),
  summary,
});
