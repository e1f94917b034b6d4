import { createHash } from 'node:crypto';

/** Each name has a stream of its own, so what one caller draws never depends on how fast another ran. */
export class Random {
  private draws = 0;

  constructor(private readonly name: string) {}

  fork(name: string | number): Random {
    return new Random(`${this.name}/${name}`);
  }

  /** Both ends included. */
  between(least: number, most: number): number {
    const digest = createHash('sha256').update(`${this.name}#${this.draws++}`).digest();
    return least + (digest.readUIntBE(0, 6) % (most - least + 1));
  }

  chance(percent: number): boolean {
    return this.between(1, 100) <= percent;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item;
  }

  /** Deals every item once, in a random order, before it deals any again. */
  deck<Item>(items: readonly Item[]): () => Item {
    const left: Item[] = [];
    return () => {
      if (left.length === 0) left.push(...items);
      return left.splice(this.between(0, left.length - 1), 1)[0] as Item;
    };
  }
}
