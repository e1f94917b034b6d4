import type { Clock } from '../platform/clock.js';
import { noSuch } from './http/errors.js';
import { Webhooks } from './http/webhooks.js';
import { catchUpWithClock, reactTo } from './resources/consequences.js';
import { Account, type Surroundings } from './state/account.js';
import type { Journal } from './state/journal.js';
import type { Table } from './state/table.js';

/** Both accounts, and the one way to change them. */
export class World {
  readonly accounts: readonly [main: Account, test: Account];
  readonly webhooks: Webhooks;

  constructor(
    private readonly journal: Journal,
    clock: Clock,
    url: string,
  ) {
    const surroundings: Surroundings = {
      journal,
      clock,
      url,
      webhookUrl: () => this.webhooks.destination,
      onEvent: (account, event) => {
        this.webhooks.enqueue(account, event);
        reactTo(account, event);
      },
    };
    this.accounts = [new Account('main', surroundings), new Account('test', surroundings)];
    this.webhooks = new Webhooks(this.accounts, journal);
    journal.commit();
  }

  /**
   * Runs synchronous work, so nothing interleaves, and stores its changes before returning. A refusal keeps
   * them too, as a decline keeps its failed charge: check first, then change.
   */
  transact<Result>(work: () => Result): Result {
    try {
      this.accounts.forEach(catchUpWithClock);
      return work();
    } finally {
      this.journal.commit();
    }
  }

  /** Finds an object for a caller that has no key, in whichever account holds it. */
  locate<Row extends { id: string }>(tableOf: (account: Account) => Table<Row>, id: string): [Account, Row] {
    for (const account of this.accounts) {
      const row = tableOf(account).find(id);
      if (row) return [account, row];
    }
    throw noSuch(tableOf(this.accounts[0]).noun, id);
  }
}
