import type { Clock } from '../../platform/clock.js';

/** The real time, moved by as much as it is told. Temporal's timers do not follow it. */
export class ShiftedClock implements Clock {
  private shiftMs = 0;
  now = (): Date => new Date(Date.now() + this.shiftMs);
  advance = (ms: number): void => void (this.shiftMs += ms);
  set = (time: Date | string | number): void => void (this.shiftMs = new Date(time).getTime() - Date.now());
  reset = (): void => void (this.shiftMs = 0);
}
