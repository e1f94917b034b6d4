import type { Wallet } from './cast.js';
import type { Cluster } from './cluster.js';
import type { Books, Evidence, StripeBooks } from './evidence.js';
import { mapFew } from './flow.js';
import type { Stage } from './scene.js';

/**
 * Brings forward the two timers that stand in for lost webhooks, which a run would otherwise sit out for
 * minutes: the next read of Stripe's events, and the sweep, which a worker runs when it starts.
 */
export async function hastenSweep(cluster: Cluster): Promise<void> {
  await cluster.kill('worker1');
  await cluster.query('update stripe_cursors set next_read_at = now()');
  await cluster.start('worker1');
}

/** Only for knowing when to look. What is right is for the checker to say. */
export async function isBusy(cluster: Cluster): Promise<boolean> {
  const work = await cluster.query(`
    select from outbox
    union all select from stripe_events where handled_at is null
    union all select from payments where closed_at is null or due_at is not null
    union all select from wallets where due_at <= now()
    limit 1`);
  return work.length > 0;
}

async function readWallet({ callers }: Stage, { terms }: Wallet, atStripe: StripeBooks): Promise<Books> {
  const list = <Item>(path: string): Promise<Item[]> => callers.list(path, terms.id);
  const events = (type: string): Promise<Books['suspensions']> => list(`events?type=wallet.${type}`);
  return {
    terms,
    balance: await callers.ask({ method: 'GET', path: 'balance', wallet: terms.id }),
    entries: await list('ledger'),
    lots: await list('grants'),
    payments: await list('payments'),
    invoices: await list('invoices'),
    suspensions:
      terms.mode === 'postpaid' ? [...(await events('suspended')), ...(await events('resumed'))] : [],
    atStripe,
  };
}

/** Through the public API and Stripe's, never from Cistern's tables. */
export async function gatherEvidence(stage: Stage, cluster: Cluster): Promise<Evidence> {
  const readAt = new Date().toISOString();
  const stripeBooksOf = await stage.bank.readBooks();
  const wallets = await mapFew(stage.wallets, (wallet) =>
    readWallet(stage, wallet, stripeBooksOf(wallet.customerId)),
  );
  return { readAt, calls: stage.callers.calls, wallets, deaths: cluster.deaths };
}
