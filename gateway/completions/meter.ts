import { type Bill, priceOf, type Usage, type Usd } from '../price.rules.js';
import type { Offer } from '../providers/provider.rules.js';
import { type Output, textOf } from './output.rules.js';
import type { ChatRequest } from './request.rules.js';
import { TokenCount } from './tokens.js';

function promptOf({ body }: ChatRequest): string {
  const tools = body.tools ?? body.functions;
  return [...body.messages.map(textOf), ...(tools ? [JSON.stringify(tools)] : [])].join('\n');
}

/** Ordinary text has fewer, so the tokenizer is seldom needed to see that an answer is within its limit. */
const BYTES_PER_LONG_TOKEN = 8;

/** Keeps track of what one provider has delivered, and prices it. No price exceeds what the request allowed. */
export class Meter {
  private readonly choices = new Map<number, TokenCount>();
  private reported: Partial<Usage> = {};
  private pieces = 0;
  private bytes = 0;
  private promptWords?: number;

  constructor(
    private readonly request: ChatRequest,
    private readonly offer: Offer,
    private readonly maxTokens: number,
  ) {}

  add({ texts, usage }: Output): void {
    this.reported = usage ?? this.reported;
    this.pieces += texts.length;
    for (const [choice, text] of texts) {
      const count = this.choices.get(choice) ?? new TokenCount();
      this.choices.set(choice, count);
      count.add(text);
      this.bytes += Buffer.byteLength(text);
    }
  }

  /** Whether the provider has ignored `max_tokens`, by more than its tokenizer can differ from ours. */
  async overruns(): Promise<boolean> {
    const allowed = this.maxTokens * this.request.choices;
    if (this.pieces <= allowed && this.bytes <= allowed * BYTES_PER_LONG_TOKEN) return false;
    return (await this.countOutput()) > allowed * 1.5 + 8;
  }

  /** Whether the provider reported more tokens than the request can have used. */
  get overstates(): boolean {
    const { inputTokens = 0, outputTokens = 0 } = this.reported;
    return inputTokens > this.request.maxInputTokens || outputTokens > this.maxTokens * this.request.choices;
  }

  /** By the provider's count if it finished and gave one, and otherwise by ours. */
  async bill(finished: boolean): Promise<Bill> {
    const { inputTokens, outputTokens } = finished ? this.reported : ({} as Partial<Usage>);
    return this.billFor({
      inputTokens: inputTokens ?? (await new TokenCount(promptOf(this.request)).total()),
      outputTokens: outputTokens ?? (await this.countOutput()),
    });
  }

  /** What is charged if this process dies: a token for each word of the prompt and each piece of the answer. */
  leastBill(): Bill {
    this.promptWords ??= promptOf(this.request).match(/\S+/g)?.length ?? 0;
    return this.billFor({ inputTokens: this.promptWords, outputTokens: this.pieces });
  }

  /** What must be paid for before `next` goes out, and `more` tokens after it. */
  async costAfter(next: Output): Promise<(more: number) => Usd> {
    const nextBytes = next.texts.reduce((bytes, [, text]) => bytes + Buffer.byteLength(text), 0);
    const tokens = (await this.countOutput()) + nextBytes;
    return (more) =>
      priceOf(this.offer, this.billFor({ inputTokens: Infinity, outputTokens: tokens + more }));
  }

  private async countOutput(): Promise<number> {
    let tokens = 0;
    for (const count of this.choices.values()) tokens += await count.total();
    return tokens;
  }

  private billFor({ inputTokens, outputTokens }: Usage): Bill {
    const { providerId, model, input, output, feePercent } = this.offer;
    return {
      providerId,
      model,
      input,
      output,
      feePercent,
      inputTokens: Math.min(inputTokens, this.request.maxInputTokens),
      outputTokens: Math.min(outputTokens, this.maxTokens * this.request.choices),
    };
  }
}
