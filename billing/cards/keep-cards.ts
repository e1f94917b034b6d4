// What saving, choosing and removing a card do to a wallet. All of it runs under the wallet's lock.
import type { Transaction } from '../../platform/database/database.js';
import { recordAudit } from '../accounts/audit-log.store.js';
import { readCurrency } from '../accounts/currencies.store.js';
import { type Book, wakeWallet } from '../ledger/book.rules.js';
import { addCredit } from '../ledger/lots.rules.js';
import { resumeReloads } from '../payments/autoreload.rules.js';
import { dropWaitingCharge } from '../payments/change-payment.js';
import type { Card, CardDetails } from './card.rules.js';
import { claimWelcome, findCard, listCards, markCardRemoved, upsertCard } from './cards.store.js';

function audit(book: Book, tx: Transaction, actor: string, action: string, { id, brand, last4 }: Card): void {
  recordAudit(tx, { actor, organizationId: book.wallet.organizationId }, book.now, action, id, {
    brand,
    last4,
  });
}

async function replaceDefault(book: Book, tx: Transaction, card: Card | undefined): Promise<void> {
  const { wallet } = book;
  wallet.defaultCardId = card?.id ?? null;
  wallet.context.card = card ? { brand: card.brand, last4: card.last4 } : null;
  await dropWaitingCharge(book, tx, 'card_changed');
  if (card) resumeReloads(wallet);
  if (wallet.reloadEnabled) wakeWallet(book, 'card_changed');
}

async function welcome(book: Book, tx: Transaction, card: Card): Promise<void> {
  const { welcomeCredit } = await readCurrency(tx, book.wallet.currency);
  // Without a fingerprint, nothing would stop one card from collecting the credit again and again.
  if (welcomeCredit === 0n || card.fingerprint === null) return;
  if (await claimWelcome(tx, card.organizationId, card.fingerprint)) {
    addCredit(book, {
      kind: 'grant',
      category: 'promotional',
      amount: welcomeCredit,
      description: 'Welcome credit',
    });
  }
}

/** Saves a card that a SetupIntent or a payment succeeded on. Saving it again changes nothing. */
export async function saveVerifiedCard(
  book: Book,
  tx: Transaction,
  actor: string,
  details: CardDetails,
): Promise<Card> {
  const { wallet } = book;
  const wasSaved = await findCard(tx, wallet.organizationId, details.id);
  const card = await upsertCard(tx, wallet.organizationId, details, book.now);
  if (wasSaved || card.removedAt) return card;
  audit(book, tx, actor, 'card.added', card);
  if (wallet.defaultCardId === null) await replaceDefault(book, tx, card);
  if (!wallet.hadCard) await welcome(book, tx, card);
  wallet.hadCard = true;
  return card;
}

/** `undefined` if there is no such card. */
export async function chooseDefault(
  book: Book,
  tx: Transaction,
  actor: string,
  cardId: string,
): Promise<Card | undefined> {
  const card = await findCard(tx, book.wallet.organizationId, cardId);
  if (card && card.id !== book.wallet.defaultCardId) {
    await replaceDefault(book, tx, card);
    audit(book, tx, actor, 'card.made_default', card);
  }
  return card;
}

/** If it was the default, the newest of the others takes its place. */
export async function forgetCard(book: Book, tx: Transaction, actor: string, cardId: string): Promise<void> {
  const { organizationId, defaultCardId } = book.wallet;
  const card = await markCardRemoved(tx, organizationId, cardId, book.now);
  if (!card) return;
  audit(book, tx, actor, 'card.removed', card);
  if (cardId === defaultCardId)
    await replaceDefault(book, tx, (await listCards(tx, organizationId, { limit: 1 })).rows[0]);
}
