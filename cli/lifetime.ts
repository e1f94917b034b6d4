import { SetupError } from '../platform/config.js';
import { DatabaseUnavailable } from '../platform/database/errors.js';

type Stop = () => unknown;

/** What a command has started, and whether it has been asked to end. */
export interface Lifetime {
  /** Runs when the command ends, in the reverse order of these calls. */
  atEnd(stop: Stop): void;
  /** Resolves on SIGINT, SIGTERM or SIGHUP. A second signal ends the process at once. */
  interrupted: Promise<void>;
  /** Throws if one has come. For the pauses in a long start. */
  check(): void;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm passes on the Ctrl-C that the terminal has already sent, which is not a second request. */
const ECHO_MS = 1000;

/** Runs a command, and stops all that it started however it ends. */
export async function withLifetime(command: (lifetime: Lifetime) => Promise<void>): Promise<void> {
  const stops: Stop[] = [];
  let interruptedAt: number | undefined;
  let onSignal = (): void => undefined;
  const interrupted = new Promise<void>((resolve) => {
    onSignal = () => {
      interruptedAt ??= performance.now();
      if (performance.now() - interruptedAt > ECHO_MS) process.exit(130);
      resolve();
    };
  });
  for (const signal of SIGNALS) process.on(signal, onSignal);
  const check = (): void => {
    if (interruptedAt !== undefined) throw new SetupError('Interrupted.');
  };

  try {
    await command({ atEnd: (stop) => stops.push(stop), interrupted, check });
  } catch (error) {
    throw error instanceof DatabaseUnavailable
      ? new SetupError(`${error.message}. Check DATABASE_URL.`)
      : error;
  } finally {
    for (const stop of stops.reverse()) await Promise.resolve().then(stop).catch(console.error);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
