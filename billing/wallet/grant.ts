import { recordAudit } from '../accounts/audit-log.store.js';
import type { Caller } from '../accounts/caller.rules.js';
import type { Billing } from '../billing.js';
import type { Answer } from '../idempotency/claim.rules.js';
import { once } from '../idempotency/once.js';
import { type LotView, viewLot } from '../ledger/lot.view.js';
import { addCredit, type Credit } from '../ledger/lots.rules.js';
import { liftDispute } from '../payments/postpaid.rules.js';
import { invalid } from '../refusal.js';

export function grant(
  { wallets }: Billing,
  caller: Caller,
  credit: Omit<Credit, 'kind'>,
): Promise<Answer<LotView>> {
  return wallets.transact(caller.organizationId, (book, tx) =>
    once(tx, caller.claim, () => {
      if (credit.expiresAt && credit.expiresAt <= book.now)
        throw invalid('expires_at', 'must be in the future');
      const lot = viewLot(addCredit(book, { ...credit, kind: 'grant', idempotencyKey: caller.claim?.key }));
      liftDispute(book.wallet);
      recordAudit(tx, caller, book.now, 'grant.created', lot.id, lot);
      return lot;
    }),
  );
}
