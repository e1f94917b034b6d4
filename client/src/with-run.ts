import type { Methods, Params, Result } from './methods.js';
import { type ModelCall, UsageReader } from './usage.js';

export interface RunOptions extends Params<'createRun'> {
  /** Told what the run was charged. */
  onFinish?: (run: Result<'finishRun'>) => void;
  /** What to charge if the provider answers, or its stream breaks, without reporting usage. Default: nothing. */
  withoutUsage?: () => ModelCall[];
  /**
   * What happens when you stop reading a stream. `drain`, the default, reads it to its end first, because
   * that is where the usage is. `stop` ends it, and charges what was reported until then.
   */
  whenLeft?: 'drain' | 'stop';
}

/** The model has answered, but Cistern did not take the finish. Nothing is lost: send `calls` to `finishRun` later. */
export class RunNotFinishedError extends Error {
  override name = 'RunNotFinishedError';

  constructor(
    readonly runId: string,
    readonly calls: ModelCall[],
    /** The model's response, unless it was a stream. */
    readonly response: unknown,
    cause: unknown,
  ) {
    super(`The run ${runId} could not be finished: ${(cause as Error).message}`, { cause });
  }
}

/** The model has answered in full without saying what it used, so the run was canceled. */
export class UsageMissingError extends Error {
  override name = 'UsageMissingError';

  constructor(readonly response: unknown) {
    super(
      "The model reported no usage, so nothing was charged. For OpenAI's streams, set stream_options.include_usage.",
    );
  }
}

/** A stream comes back as a plain async iterable of the same pieces. */
export type Metered<Answer> =
  Answer extends AsyncIterable<infer Piece> ? AsyncIterableIterator<Piece> : Answer;

const isStream = (answer: unknown): answer is AsyncIterable<unknown> =>
  typeof answer === 'object' && answer !== null && Symbol.asyncIterator in answer;

/** Finishes the run. `isWhole` says that the model got to its end. */
type End = (isWhole: boolean, response?: unknown) => Promise<void>;

/** Not a generator: one that is left before its first piece runs none of its code. */
function metered(
  stream: AsyncIterable<unknown>,
  reader: UsageReader,
  end: End,
  drains: boolean,
): AsyncIterableIterator<unknown> {
  const source = stream[Symbol.asyncIterator]();
  const DONE = { done: true, value: undefined } as const;
  let isOver = false;
  const endOnce: End = async (isWhole) => {
    if (isOver) return;
    isOver = true;
    await end(isWhole);
  };

  async function next(): Promise<IteratorResult<unknown>> {
    if (isOver) return DONE;
    const step = await source.next().catch(async (error: unknown) => {
      await endOnce(false);
      throw error;
    });
    if (step.done) await endOnce(true);
    else reader.see(step.value);
    return step;
  }

  async function leave(): Promise<IteratorResult<unknown>> {
    try {
      if (!drains) await source.return?.();
      else
        for (let step = await source.next(); !step.done; step = await source.next()) reader.see(step.value);
    } catch {
      // The caller has gone, so the stream's trouble is no news to anyone.
    }
    await endOnce(false);
    return DONE;
  }

  const iterator = {
    next,
    return: () => (isOver ? Promise.resolve(DONE) : leave()),
    [Symbol.asyncIterator]: () => iterator,
  };
  return iterator;
}

export async function withRun<Answer>(
  methods: Methods,
  { onFinish, withoutUsage, whenLeft, ...params }: RunOptions,
  callModel: (run: Result<'createRun'>) => Answer | PromiseLike<Answer>,
): Promise<Metered<Answer>> {
  const run = await methods.createRun(params);
  const reader = new UsageReader();
  const end: End = async (isWhole, response) => {
    const calls = reader.call ? [reader.call] : (withoutUsage?.() ?? []);
    const finished = await methods.finishRun(run.id, { calls }).catch((cause: unknown) => {
      // A cancellation that fails loses nothing: the run expires.
      if (calls.length > 0) throw new RunNotFinishedError(run.id, calls, response, cause);
    });
    if (finished) onFinish?.(finished);
    if (isWhole && !reader.call && !withoutUsage) throw new UsageMissingError(response);
  };

  let answer: Answer;
  try {
    answer = await callModel(run);
  } catch (error) {
    await methods.finishRun(run.id, { calls: [] }).catch(() => undefined);
    throw error;
  }
  if (isStream(answer)) return metered(answer, reader, end, whenLeft !== 'stop') as Metered<Answer>;
  reader.see(answer);
  await end(true, answer);
  return answer as Metered<Answer>;
}
