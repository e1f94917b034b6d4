// Reads token counts out of what OpenAI's and Anthropic's APIs return, streamed or not.
import type { Params } from './methods.js';

export type ModelCall = Params<'finishRun'>['calls'][number];

type Count = number | null | undefined;
type Details = { cached_tokens?: Count; cache_write_tokens?: Count } | null;

interface Usage {
  prompt_tokens?: Count;
  prompt_tokens_details?: Details;
  completion_tokens?: Count;
  input_tokens?: Count;
  input_tokens_details?: Details;
  output_tokens?: Count;
  cache_read_input_tokens?: Count;
  cache_creation_input_tokens?: Count;
}

interface Piece {
  model?: string;
  usage?: Usage | null;
  /** Anthropic's `message_start`. */
  message?: Piece;
  /** The events of OpenAI's Responses API. */
  response?: Piece;
}

function toCall(model: string, usage: Usage): ModelCall {
  const input = usage.prompt_tokens ?? usage.input_tokens ?? 0;
  // OpenAI's input includes its cached tokens. Anthropic's does not.
  const details = usage.prompt_tokens_details ?? usage.input_tokens_details;
  const [readWithin, writtenWithin] = [details?.cached_tokens ?? 0, details?.cache_write_tokens ?? 0];
  return {
    model,
    input_tokens: Math.max(0, input - readWithin - writtenWithin),
    output_tokens: usage.completion_tokens ?? usage.output_tokens ?? 0,
    cache_read_tokens: readWithin || (usage.cache_read_input_tokens ?? 0),
    cache_write_tokens: writtenWithin || (usage.cache_creation_input_tokens ?? 0),
  };
}

/** Show it a response, or each piece of a stream. */
export class UsageReader {
  private model = '';
  private usage: Usage | undefined;

  see(given: unknown): void {
    if (typeof given !== 'object' || given === null) return;
    const piece = given as Piece;
    for (const { model, usage } of [piece, piece.message ?? {}, piece.response ?? {}]) {
      if (model) this.model = model;
      // Counts in a stream are totals so far, and one that is left out or null has not changed.
      if (usage)
        this.usage = {
          ...this.usage,
          ...Object.fromEntries(Object.entries(usage).filter(([, count]) => count !== null)),
        };
    }
  }

  /** `undefined` until usage has been reported. */
  get call(): ModelCall | undefined {
    return this.usage && toCall(this.model || 'unknown', this.usage);
  }
}

/** The call that a whole response stands for, to put into a run's finish. */
export function usageOf(response: unknown): ModelCall | undefined {
  const reader = new UsageReader();
  reader.see(response);
  return reader.call;
}
