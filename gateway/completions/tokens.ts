import { setImmediate as letOthersRun } from 'node:timers/promises';

let tokenizer: Promise<(text: string) => number> | undefined;

/** OpenAI's o200k_base takes some 70 MB, so a process loads it only when it first has to count. */
const loadTokenizer = (): Promise<(text: string) => number> =>
  (tokenizer ??= import('gpt-tokenizer/encoding/o200k_base').then(({ countTokens, setMergeCacheSize }) => {
    setMergeCacheSize(10_000);
    // Text that spells a special token is text like any other.
    const options = { disallowedSpecial: new Set<string>() };
    return (text) => countTokens(text, options);
  }));

/** The time to tokenize a word grows with the square of its length, so text is taken in slices. */
const SLICE = 400;
const SLICES_PER_TURN = 25;

/** Counts a text that grows, without going over it again. */
export class TokenCount {
  private counted = 0;

  constructor(private rest = '') {}

  add(text: string): void {
    this.rest += text;
  }

  async total(): Promise<number> {
    const count = await loadTokenizer();
    for (let slices = 1; this.rest.length > SLICE; slices++) {
      // A token begins at a space, so a cut there changes nothing.
      const space = this.rest.lastIndexOf(' ', SLICE);
      const cut = space > 0 ? space : SLICE;
      this.counted += count(this.rest.slice(0, cut));
      this.rest = this.rest.slice(cut);
      if (slices % SLICES_PER_TURN === 0) await letOthersRun();
    }
    return this.counted + count(this.rest);
  }
}
