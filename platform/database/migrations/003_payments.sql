-- Verified cards only. A removed card stays, so that a late event cannot bring it back.
create table cards (
  organization_id text not null references wallets,
  id text not null,
  position bigint generated always as identity,
  brand text not null,
  last4 text not null,
  exp_month integer not null,
  exp_year integer not null,
  fingerprint text,
  created_at timestamptz not null,
  -- While it is being removed, it does not count as the wallet's other card.
  leaving_until timestamptz,
  removed_at timestamptz,
  primary key (organization_id, id)
);

create table welcomed_fingerprints (
  fingerprint text primary key,
  organization_id text not null references wallets
);

create table payments (
  organization_id text not null references wallets,
  id text not null unique,
  position bigint generated always as identity unique,
  kind text not null check (kind in (
    'checkout', 'topup', 'reload', 'autoreload', 'postpaid', 'invoice', 'card_hold', 'card_check')),
  mode text not null check (mode in ('live', 'test')),
  -- A person asked for it.
  is_requested boolean not null,
  status text not null check (status in ('pending', 'requires_action', 'succeeded', 'failed', 'canceled')),
  currency text not null,
  -- Before tax: what the wallet is credited.
  amount numeric not null check (amount > 0 and amount = trunc(amount)),
  bonus numeric not null check (bonus >= 0),
  tax numeric not null check (tax >= 0),
  reverse_charge boolean not null,
  is_taxed boolean not null,
  tax_calculation_id text,
  -- With tax: the sums of its movements.
  refunded numeric not null,
  disputed numeric not null,
  credit_value numeric not null,
  available_before numeric not null,
  balance_after numeric,
  idempotency_key text,
  hold_id text,
  stripe_customer_id text,
  card_id text,
  brand text,
  last4 text,
  -- What it is collected through: a PaymentIntent, a Checkout Session or an invoice.
  stripe_id text unique,
  payment_intent_id text unique,
  intent_status text,
  error jsonb,
  -- Set before the first confirm is sent. While it is null, no money can have moved.
  confirm_started_at timestamptz,
  challenged_at timestamptz,
  reminders_sent integer not null,
  -- For an authorization: until when the bank keeps it, when its hold ends, and whether that was captured.
  authorized_until timestamptz,
  expires_at timestamptz,
  is_to_capture boolean not null,
  -- Why the intent is to be canceled. The payment closes once Stripe says that it was.
  closing_reason text,
  checks integer not null,
  check_at timestamptz,
  -- When the payment workflow next has something to do.
  due_at timestamptz,
  created_at timestamptz not null,
  closed_at timestamptz,
  primary key (organization_id, id),
  check ((closed_at is null) = (status in ('pending', 'requires_action')))
);
create unique index one_open_charge_per_wallet on payments (organization_id)
  where closed_at is null and kind in ('reload', 'autoreload', 'postpaid');
create index on payments (organization_id, position);
create index on payments (organization_id, closed_at) where kind = 'autoreload';
create index on payments (organization_id, created_at) where closed_at is null;
create index on payments (organization_id, card_id) where kind = 'card_check';
create index on payments (due_at) where due_at is not null;

-- Money that left a payment by a refund or a dispute, or (negative) came back. Each is booked once.
create table movements (
  organization_id text not null,
  id text not null,
  payment_id text not null,
  kind text not null check (kind in ('refund', 'dispute')),
  source_id text not null,
  amount numeric not null,
  created_at timestamptz not null,
  primary key (organization_id, payment_id, id),
  foreign key (organization_id, payment_id) references payments
);
create trigger append_only before update or delete or truncate on movements execute function refuse_change();

-- Stripe's events about our objects, reduced to which object to read afresh.
create table stripe_events (
  id text primary key,
  type text not null,
  mode text not null,
  -- Empty for a refund or dispute of a payment that we do not know yet.
  organization_id text not null,
  object_id text not null,
  received_at timestamptz not null,
  handled_at timestamptz
);
create index on stripe_events (received_at) where handled_at is null;

-- How far `events.list` has been read.
create table stripe_cursors (
  account text primary key,
  read_until timestamptz not null,
  next_read_at timestamptz not null
);
