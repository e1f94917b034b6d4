// What saving, choosing and removing a card do to a wallet. All of it runs under the wallet's lock.
import type { Transaction } from '../../platform/database/database.js';
import { fromInteger, max } from '../../platform/decimal.js';
import { recordAudit } from '../accounts/audit-log.store.js';
import { readCurrency } from '../accounts/currencies.store.js';
import { stripeMinimum } from '../accounts/currency.rules.js';
import { type Book, wakeWallet } from '../ledger/book.rules.js';
import { addCredit } from '../ledger/lots.rules.js';
import { resumeCharges } from '../payments/backoff.rules.js';
import { dropWaitingCharge, recordPayment } from '../payments/change-payment.js';
import type { Intent, Payment } from '../payments/payment.rules.js';
import { findLastCardCheck } from '../payments/payments.store.js';
import type { Card, CardDetails } from './card.rules.js';
import { claimWelcome, findCard, findTwin, listCards, markCardRemoved, upsertCard } from './cards.store.js';

function audit(book: Book, tx: Transaction, actor: string, action: string, { id, brand, last4 }: Card): void {
  recordAudit(tx, { actor, organizationId: book.wallet.organizationId }, book.now, action, id, {
    brand,
    last4,
  });
}

async function replaceDefault(book: Book, tx: Transaction, card: Card | undefined): Promise<void> {
  const { wallet } = book;
  wallet.defaultCardId = card?.id ?? null;
  wallet.isDefaultUntold = false;
  wallet.context.card = card ? { brand: card.brand, last4: card.last4 } : null;
  await dropWaitingCharge(book, tx, 'card_changed');
  if (card) resumeCharges(wallet);
  if (wallet.reloadEnabled || wallet.billingMode === 'postpaid') wakeWallet(book, 'card_changed');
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
  // A card that is added to a wallet which could not pay is meant to pay.
  const couldNotPay =
    wallet.isDelinquent || (wallet.billingMode === 'postpaid' && wallet.chargePausedReason !== null);
  if (wallet.defaultCardId === null || couldNotPay) {
    await replaceDefault(book, tx, card);
    wallet.isDefaultUntold = couldNotPay;
  }
  if (!wallet.hadCard) await welcome(book, tx, card);
  wallet.hadCard = true;
  return card;
}

/** Saves the card that a payer paid with, or that passed its check. */
export async function saveCardOfPayment(
  book: Book,
  tx: Transaction,
  payment: Payment,
  { card }: Intent,
): Promise<void> {
  const { organizationId, stripeCustomerId } = book.wallet;
  if (!card || card.customerId === null || card.customerId !== stripeCustomerId) return;
  // Each Checkout gives the same plastic a new id.
  if (payment.kind !== 'card_check' && (await findTwin(tx, organizationId, card))) return;
  await saveVerifiedCard(book, tx, 'stripe', card);
}

/** A card is saved, or the payment that checks it has yet to pass. */
export type Saving = { card: Card } | { check: Payment };

const CHECK_AMOUNT = fromInteger(100);

/**
 * Takes in a card that a SetupIntent succeeded on. A post-paid wallet is lent money, so there the card must
 * also carry a small hold. One that failed that check is checked again only when a person asks.
 */
export async function acceptSetUpCard(
  book: Book,
  tx: Transaction,
  actor: string,
  card: CardDetails,
): Promise<Saving> {
  const { organizationId, billingMode, currency } = book.wallet;
  if (billingMode !== 'postpaid' || (await findCard(tx, organizationId, card.id)))
    return { card: await saveVerifiedCard(book, tx, actor, card) };
  const last = await findLastCardCheck(tx, organizationId, card.id);
  if (last && (!last.closedAt || actor === 'stripe')) return { check: last };
  const amount = max(CHECK_AMOUNT, stripeMinimum(currency));
  return {
    check: await recordPayment(book, tx, {
      kind: 'card_check',
      // Nobody waits for the check that an event starts, so it outwaits an outage.
      isRequested: actor !== 'stripe',
      amount,
      cardId: card.id,
      brand: card.brand,
      last4: card.last4,
    }),
  };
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
