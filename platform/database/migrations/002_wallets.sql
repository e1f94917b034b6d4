-- Everything that decides a spend or a charge. Its row lock orders all changes to one wallet.
create table wallets (
  organization_id text primary key references organizations,
  currency text not null references currencies,
  -- False while the currency is only the default, which a Stripe customer's own may replace.
  currency_chosen boolean not null,
  billing_mode text not null check (billing_mode in ('prepaid', 'postpaid', 'enterprise')),
  margin_percent numeric not null,
  require_card boolean not null,
  enforce boolean not null,
  frozen boolean not null,
  stripe_customer_id text constraint one_wallet_per_stripe_customer unique,
  -- Counts the operator's changes of name, address and tax id, and how many of them Stripe has been told.
  details_version integer not null default 0,
  details_told integer not null default 0,
  default_card_id text,
  -- The default changed here, and Stripe has yet to be told.
  is_default_untold boolean not null default false,
  -- The welcome credit goes with the first verified card or not at all.
  had_card boolean not null default false,
  had_topup boolean not null default false,
  approval_threshold numeric check (approval_threshold > 0),
  has_limits boolean not null default false,

  balance numeric not null default 0,
  held numeric not null default 0 check (held >= 0),
  -- The part of `held` that is runs' estimates.
  estimated numeric not null default 0,
  sequence bigint not null default 0,
  -- The wallet's clock, which never runs backwards.
  changed_at timestamptz not null,
  -- No hold expires before the first of these times, and no hold or lot before the second.
  next_hold_expiry_at timestamptz,
  next_expiry_at timestamptz,
  -- When the wallet workflow next has something to decide.
  due_at timestamptz,
  -- Which side of each line the wallet is on, so that an event fires once per crossing.
  is_low boolean not null default true,
  is_exhausted boolean not null default false,
  last_refusal_code text,
  last_refusal_at timestamptz,

  reload_enabled boolean not null default false,
  reload_threshold numeric not null default 1000,
  reload_amount numeric check (reload_amount > 0),
  reload_daily_cap numeric,
  reload_capped_until timestamptz,

  -- How automatic charges have fared: auto-reloads, or a post-paid wallet's collections.
  charge_declines integer not null default 0,
  charge_not_before timestamptz,
  charge_paused_reason text,
  charge_error jsonb,
  charge_failed_at timestamptz,

  -- Net of refunds and disputes.
  total_paid numeric not null default 0 check (total_paid >= 0),
  -- When the debt is collected or invoiced whatever its size: the month's end, or sooner.
  collect_at timestamptz,
  -- The parts of the debt that disputes caused, and that unpaid invoices ask for.
  disputed_debt numeric not null default 0 check (disputed_debt >= 0),
  invoiced_debt numeric not null default 0 check (invoiced_debt >= 0),
  -- Where the period of an enterprise wallet's next invoice begins.
  billed_until timestamptz,
  -- A post-paid wallet is suspended for either: a collection that was declined or challenged, or a dispute.
  is_delinquent boolean not null default false,
  is_disputed boolean not null default false,
  is_suspended boolean not null default false,
  -- Spend stops while the debt is collected from a last card that is being removed.
  card_leaving_until timestamptz,
  check (not reload_enabled or reload_amount is not null)
) with (fillfactor = 50);
create index on wallets (due_at) where due_at is not null;
create index on wallets (next_expiry_at) where next_expiry_at is not null;

create table entries (
  sequence bigint not null check (sequence > 0),
  effective_at timestamptz not null,
  created_at timestamptz not null,
  organization_id text not null,
  -- Ends in the sequence, so it needs no index.
  id text not null,
  kind text not null check (kind in (
    'topup', 'bonus', 'grant', 'debit', 'hold', 'release', 'expiry', 'refund', 'dispute', 'reversal', 'settlement')),
  amount numeric not null,
  balance_after numeric not null,
  held_change numeric not null,
  held_after numeric not null,
  -- [[lot sequence, change], ...]. What the lots do not account for is a change in debt.
  lot_changes jsonb not null,
  project_id text,
  smith_id text,
  customer_id text,
  payment_id text,
  hold_id text,
  run_id text,
  reverses_id text,
  idempotency_key text,
  description text,
  metadata json,
  -- Set on a debit that is the receipt for its key: the rest of what the caller was told.
  receipt_available numeric,
  receipt_billing_mode text,
  primary key (organization_id, sequence)
);
create unique index one_debit_per_key on entries (organization_id, idempotency_key)
  where receipt_billing_mode is not null;
create index on entries (organization_id, idempotency_key)
  where receipt_billing_mode is null and idempotency_key is not null;
create unique index one_credit_per_payment on entries (organization_id, payment_id, kind)
  where kind in ('topup', 'bonus', 'settlement');
create index on entries (organization_id, reverses_id) where reverses_id is not null;
create index on entries (organization_id, kind, sequence) where kind not in ('debit', 'hold', 'release');
create trigger append_only before update or delete or truncate on entries execute function refuse_change();

-- A wallet's entries are in order of `effective_at`, so a binary search stands in for an index on it.
create function first_sequence_from(organization text, moment timestamptz) returns bigint
language plpgsql stable as $$
declare
  low bigint := 1;
  high bigint := (select sequence + 1 from wallets where organization_id = organization);
  middle bigint;
begin
  while low < high loop
    middle := (low + high) / 2;
    if (select effective_at from entries where organization_id = organization and sequence = middle) < moment then
      low := middle + 1;
    else
      high := middle;
    end if;
  end loop;
  return low;
end $$;

create table lots (
  organization_id text not null references wallets,
  -- That of the entry which opened the lot.
  sequence bigint not null,
  id text not null,
  entry_id text not null,
  kind text not null,
  category text not null check (category in ('paid', 'promotional')),
  priority integer not null,
  amount numeric not null check (amount > 0),
  remaining numeric not null check (remaining >= 0),
  expired numeric not null check (expired >= 0),
  taken_back numeric not null check (taken_back >= 0),
  expires_at timestamptz,
  -- The expiry was posted. Whatever remains is kept for holds that were open then.
  lapsed boolean not null,
  payment_id text,
  description text,
  created_at timestamptz not null,
  -- Indexed in place of `remaining`, so that an ordinary debit touches no index.
  is_open boolean not null generated always as (remaining > 0) stored,
  primary key (organization_id, sequence),
  check (remaining + expired + taken_back <= amount)
) with (fillfactor = 70);
create index on lots (organization_id) where is_open;
create index on lots (organization_id, payment_id) where payment_id is not null;

create table events (
  position bigint generated always as identity primary key,
  id text not null unique,
  type text not null,
  -- No foreign key: `debit.rejected` may name an organization that does not exist.
  organization_id text not null,
  data json not null,
  created_at timestamptz not null
);
create index on events (organization_id, position);
create index on events (type, position);

-- Hints for workflows, committed with the change that caused them. One row per workflow.
create sequence outbox_versions;
create table outbox (
  workflow text not null,
  subject_id text not null,
  organization_id text not null,
  reason text not null,
  version bigint not null default nextval('outbox_versions'),
  leased_until timestamptz,
  created_at timestamptz not null default now(),
  primary key (workflow, subject_id)
);

create function announce_outbox() returns trigger language plpgsql as $$
begin
  perform pg_notify('cistern_outbox', '');
  return null;
end $$;
create trigger announce after insert or update of version on outbox for each row execute function announce_outbox();

-- When a worker that could reach Temporal was last alive.
create table worker_heartbeat (
  only_row boolean primary key default true check (only_row),
  seen_at timestamptz not null
);
