// What the rate card means for one wallet. Nothing here takes its lock, or counts anything.
import { z } from 'zod';
import type { ItemRequest } from '../directory/rates/rate.rules.js';
import { viewWalletRate, type WalletRateView } from '../directory/rates/rate.view.js';
import { findIdsInForce } from '../directory/rates/rates.store.js';
import { exact, exactSchema } from '../kernel/money.js';
import { isRefusal, orThrow } from '../kernel/refusal.js';
import { ItemView, viewItem } from '../ledger/item.view.js';
import { billedSoFar, priceItems, type RateCard, rateInForce, type Standing } from '../ledger/items.rules.js';
import { prefetchOne } from '../wallet/prefetch.js';
import type { WalletServices } from '../wallet/services.js';
import { later } from '../../platform/time.js';

async function standingOf({ wallets, clock }: WalletServices, organizationId: string): Promise<Standing> {
  const wallet = await wallets.read(organizationId);
  return { wallet, now: later(clock.now(), wallet.changedAt), rateUsage: new Map() };
}

const cardOf = async (
  { db }: WalletServices,
  organizationId: string,
  items: readonly Pick<ItemRequest, 'rate'>[],
): Promise<RateCard> => (await prefetchOne(db, organizationId, { items })).rates;

export const QuoteView = z
  .object({ currency: z.string(), ...exactSchema('amount'), items: z.array(ItemView) })
  .meta({ id: 'Quote' });

/** What a debit of these items would cost now. */
export async function quoteItems(
  billing: WalletServices,
  organizationId: string,
  asked: ItemRequest[],
): Promise<z.infer<typeof QuoteView>> {
  const standing = await standingOf(billing, organizationId);
  const { amount, items } = orThrow(
    priceItems(standing, await cardOf(billing, organizationId, asked), asked),
  );
  return { currency: standing.wallet.currency, ...exact('amount', amount), items: items.map(viewItem) };
}

/** In the order of their ids. `last` is set if more follow. */
export async function listRatesInForce(
  billing: WalletServices,
  organizationId: string,
  { after, limit }: { after?: string; limit: number },
): Promise<{ rates: WalletRateView[]; last?: string }> {
  const standing = await standingOf(billing, organizationId);
  const found = await findIdsInForce(billing.db, standing.wallet, standing.now, after, limit + 1);
  const ids = found.slice(0, limit);
  const card = await cardOf(
    billing,
    organizationId,
    ids.map((rate) => ({ rate })),
  );
  const rates = ids.flatMap((id) => {
    const rate = rateInForce(standing, card, id);
    // It was removed between the two reads.
    return isRefusal(rate) ? [] : viewWalletRate(rate, billedSoFar(standing, card, id));
  });
  return { rates, last: found.length > limit ? ids.at(-1) : undefined };
}
