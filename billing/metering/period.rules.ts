/** A UTC month, such as `2026-06`. */
export type Period = string;

export const periodOf = (time: Date): Period => time.toISOString().slice(0, 7);
