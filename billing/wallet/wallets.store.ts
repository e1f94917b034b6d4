import { Columns, updater } from '../../platform/database/columns.js';
import type { Queryable } from '../../platform/database/database.js';
import { andEquals, type Sql, sql, update } from '../../platform/database/sql.js';
import { type Decimal, parseDecimal } from '../../platform/decimal.js';
import { type Pack, postpaidTermsOf } from '../directory/currency.rules.js';
import { sellingTermsOf } from '../directory/selling.rules.js';
import { type CardNews, gravestFirst } from '../ledger/charging/backoff.rules.js';
import type { Card } from '../ledger/charging/card.rules.js';
import { SUBSCRIPTION_TIMES } from '../ledger/plans/subscription.rules.js';
import type { OpenCharge, PauseReason, Wallet, WalletContext, WalletRow } from '../ledger/wallet.rules.js';

/** The fields that spending changes. They are saved for a whole batch by one statement. */
const TOTAL_TYPES = {
  organizationId: 'text',
  balance: 'numeric',
  maskedDebt: 'numeric',
  held: 'numeric',
  estimated: 'numeric',
  leasePace: 'numeric',
  leaseReach: 'numeric',
  sequence: 'bigint',
  changedAt: 'timestamptz',
  nextHoldExpiryAt: 'timestamptz',
  nextExpiryAt: 'timestamptz',
  collectAt: 'timestamptz',
  dueAt: 'timestamptz',
  isLow: 'boolean',
  isExhausted: 'boolean',
  lastRefusalCode: 'text',
  lastRefusalAt: 'timestamptz',
  refusalCount: 'bigint',
} as const;
const TOTALS = new Columns<Pick<WalletRow, keyof typeof TOTAL_TYPES>>(TOTAL_TYPES);
const IS_TOTAL = new Set<string>(TOTALS.fields);

/**
 * Locks the wallets until the transaction ends, and says which it got. With `waitMs` it waits that long for
 * another holder; without, it passes over a wallet that is taken.
 */
export async function lockWallets(
  tx: Queryable,
  organizationIds: string[],
  waitMs?: number,
): Promise<Set<string>> {
  // Everything on the write path is a lookup by key. A plan made while a table was small must not scan it later.
  const tuned = tx.query(sql`
    select set_config('lock_timeout', ${String(waitMs ?? 0)}, true), set_config('enable_seqscan', 'off', true),
           set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true),
           set_config('plan_cache_mode', 'force_generic_plan', true), set_config('jit', 'off', true)`);
  const locked = tx.query<{ organizationId: string }>(sql`
    select organization_id from wallets where organization_id = any(${organizationIds})
    for no key update ${waitMs === undefined ? sql`skip locked` : sql``}`);
  const [, rows] = await Promise.all([tuned, locked]);
  return new Set(rows.map((row) => row.organizationId));
}

type Terms = Omit<
  WalletContext,
  'card' | 'cardFingerprint' | 'cardCountry' | 'cardStops' | 'openCharge' | 'reloadPack'
>;
type AsText<Row> = { [Field in keyof Row]: Row[Field] extends Decimal ? string : Row[Field] };

type TermsRow = [
  automaticCharges: string,
  creditValue: string,
  usdRate: string | null,
  threshold: string,
  base: string,
  growth: string,
  max: string,
  minCharge: string | null,
  minTopup: string,
  feePercent: string,
  feeMin: string,
  packsOnly: string,
  creditName: string | null,
];

/** What the query puts in `context`, to be replaced there, so that the wide row is never copied. */
type Joined = [
  /** Null where the row before has the same currency. */
  terms: TermsRow | null,
  /** Only for a wallet that reloads by pack. */
  packs: Pack[] | null,
  card: Pick<Card, 'brand' | 'last4' | 'fingerprint' | 'country' | 'stops'> | null,
  charge: AsText<OpenCharge> | null,
];

function termsOf(code: string, terms: TermsRow): Terms {
  const [automaticCharges, creditValue, usdRate, threshold, base, growth, max, least, ...selling] = terms;
  const [minTopup, feePercent, feeMin, packsOnly, creditName] = selling;
  const minCharge = least === null ? null : parseDecimal(least);
  return {
    automaticCharges: automaticCharges === 'true',
    creditValue: parseDecimal(creditValue),
    creditName,
    selling: sellingTermsOf({
      code,
      minCharge,
      minTopup: parseDecimal(minTopup),
      purchaseFeePercent: parseDecimal(feePercent),
      purchaseFeeMin: parseDecimal(feeMin),
      packsOnly: packsOnly === 'true',
    }),
    usdRate: usdRate === null ? null : parseDecimal(usdRate),
    postpaid: postpaidTermsOf({
      code,
      minCharge,
      postpaidThreshold: parseDecimal(threshold),
      postpaidBaseLimit: parseDecimal(base),
      postpaidGrowthPercent: parseDecimal(growth),
      postpaidMaxLimit: parseDecimal(max),
    }),
  };
}

function reviveTimes(subscription: Record<string, unknown>): void {
  for (const field of SUBSCRIPTION_TIMES) {
    const text = subscription[field];
    if (typeof text === 'string') subscription[field] = new Date(text);
  }
}

/** A statement apart from the lock's, so that it sees all that the previous holder committed. */
export async function loadWallets(db: Queryable, organizationIds: string[]): Promise<Wallet[]> {
  const rows = await db.query<{
    currency: string;
    reloadPackId: string | null;
    context: unknown;
    subscription: Record<string, unknown> | null;
  }>(sql`
    select w.*, json_build_array(
      case when w.currency is distinct from lag(w.currency) over () then (
        select array[(select automatic_charges from settings where only_row), credit_value, usd_rate, postpaid_threshold,
                     postpaid_base_limit, postpaid_growth_percent, postpaid_max_limit, min_charge, min_topup,
                     purchase_fee_percent, purchase_fee_min, packs_only,
                     case when shown_as = 'credits' then credit_name end]::text[]
        from currencies where code = w.currency) end,
      case when w.reload_pack_id is not null then (select packs from currencies where code = w.currency) end,
      (select json_build_object('brand', brand, 'last4', last4, 'fingerprint', fingerprint, 'country', country, 'stops', stops)
       from cards where organization_id = w.organization_id and id = w.default_card_id),
      (select json_build_object('id', id, 'kind', kind, 'status', status, 'credit', (coalesce(credit, amount) + bonus)::text)
       from payments where organization_id = w.organization_id and closed_at is null
         and kind in ('reload', 'autoreload', 'postpaid', 'plan') limit 1)) as context
    from wallets w where w.organization_id = any(${organizationIds})`);
  const byCurrency = new Map<string, Terms>();
  for (const row of rows) {
    const [termsRow, packs, card, charge] = row.context as Joined;
    if (termsRow && !byCurrency.has(row.currency))
      byCurrency.set(row.currency, termsOf(row.currency, termsRow));
    const terms = byCurrency.get(row.currency);
    if (!terms) throw new Error(`The currency ${row.currency} has no terms`);
    const { automaticCharges, creditValue, creditName, selling, usdRate, postpaid } = terms;
    const context: WalletContext = {
      automaticCharges,
      creditValue,
      creditName,
      selling,
      reloadPack: packs?.find((pack) => pack.id === row.reloadPackId) ?? null,
      usdRate,
      postpaid,
      card: card && { brand: card.brand, last4: card.last4 },
      cardFingerprint: card?.fingerprint ?? null,
      cardCountry: card?.country ?? null,
      cardStops: card ? gravestFirst(card.stops) : [],
      openCharge: charge && { ...charge, credit: parseDecimal(charge.credit) },
    };
    row.context = context;
    if (row.subscription) reviveTimes(row.subscription);
  }
  return rows as unknown as Wallet[];
}

export const saveTotals = updater(sql`wallets`, ['organizationId'], TOTALS);

function hasOtherChanges(wallet: WalletRow, loaded: WalletRow): boolean {
  let field: keyof WalletRow;
  for (field in wallet) if (wallet[field] !== loaded[field] && !IS_TOTAL.has(field)) return true;
  return false;
}

/** Saves the other fields of a wallet, if any differs from `loaded`. */
export function saveOtherChanges(wallet: Wallet, loaded: WalletRow): Sql[] {
  if (!hasOtherChanges(wallet, loaded)) return [];
  const { context, organizationId, ...row } = wallet;
  return [sql`${update(sql`wallets`, row)} where organization_id = ${organizationId}`];
}

export async function findWalletsWithExpiries(db: Queryable, now: Date, limit: number): Promise<string[]> {
  const rows = await db.query<{ organizationId: string }>(sql`
    select organization_id from wallets where next_expiry_at <= ${now} and not is_resting
    order by next_expiry_at limit ${limit}`);
  return rows.map((row) => row.organizationId);
}

/** Hints, for the outbox, to the wallets that fell due by `time`. */
export const dueWallets = (time: Date): Sql => sql`
  select 'wallet', organization_id, organization_id, 'overdue' from wallets
  where due_at <= ${time} and (select automatic_charges from settings)`;

/** A removed copy takes the news too, and passes it on should the card be added again. */
export const saveCardNews = ({
  organizationId,
  cardId,
  cardFingerprint,
  added,
  removed,
}: CardNews): Sql => sql`
  update cards
  set stops = array(select unnest(stops || ${added}::text[]) except select unnest(${removed}::text[]))
  where organization_id = ${organizationId} and (id = ${cardId} or fingerprint = ${cardFingerprint}
    or fingerprint = (select fingerprint from cards where organization_id = ${organizationId} and id = ${cardId}))`;

/** Hints, for the outbox, to the wallets whose debt may have fallen due because their currency's terms changed. */
export const owingWallets = (currency: string): Sql => sql`
  select 'wallet', organization_id, organization_id, 'settings_changed' from wallets
  where currency = ${currency} and billing_mode = 'postpaid' and collect_at is not null`;

/** The same, to those whose auto-reload the new terms may allow again. */
export const outdatedWallets = (currency: string): Sql => sql`
  select 'wallet', organization_id, organization_id, 'settings_changed' from wallets
  where currency = ${currency} and is_reload_outdated`;

export async function findPausedWallets(
  db: Queryable,
  reason: PauseReason,
  only?: string,
): Promise<string[]> {
  const rows = await db.query<{ organizationId: string }>(
    sql`select organization_id from wallets
        where ${reason} in (charge_paused_reason, subscription ->> 'pausedReason') ${andEquals(sql`organization_id`, only)}`,
  );
  return rows.map((row) => row.organizationId);
}
