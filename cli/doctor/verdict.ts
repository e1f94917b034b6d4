export interface Verdict {
  subject: string;
  /** Only `FAIL` makes the command exit 1. */
  grade: 'ok' | 'warn' | 'FAIL' | 'skip';
  finding: string;
  fix?: string;
}

export const ok = (subject: string, finding: string): Verdict => ({ subject, grade: 'ok', finding });
export const skip = (subject: string, finding: string): Verdict => ({ subject, grade: 'skip', finding });
export const warn = (subject: string, finding: string, fix: string): Verdict => ({
  subject,
  grade: 'warn',
  finding,
  fix,
});
export const fail = (subject: string, finding: string, fix: string): Verdict => ({
  subject,
  grade: 'FAIL',
  finding,
  fix,
});

/** The innermost message, which names the cause. */
export function causeOf(error: unknown): string {
  const { cause, message, code } = error as NodeJS.ErrnoException;
  return cause ? causeOf(cause) : (message || String(code)).replace(/\.?\s*$/, '');
}
