-- Amounts here are `numeric` US dollars, exact to 12 places. Rates are dollars per million tokens.

create table providers (
  id text primary key,
  position bigint generated always as identity unique,
  name text not null,
  base_url text not null,
  sealed_api_key text,
  payout_address text,
  -- [{id, input, output, maxOutputTokens}]
  models jsonb not null,
  -- A key with no scope, which reads this provider's earnings.
  key_id text not null unique references api_keys,
  created_at timestamptz not null,
  deleted_at timestamptz
);

-- Tempo payment channels. Spending and closing take turns on the row's lock.
create table channels (
  id text primary key,
  -- The mppx library's record: the descriptor, the vouchers, and what is spent and settled, in the token's units.
  state jsonb not null,
  -- The exact price of the finished completions. What is spent is this, rounded up to a unit.
  earned numeric not null default 0,
  -- The highest voucher that any request has carried. A completion needs a higher one.
  presented numeric not null default 0,
  used_at timestamptz not null,
  closed boolean not null default false
);
create index on channels (id) where not closed;

-- Completions under way. A row is deleted with the commit that records its earning.
create table open_completions (
  id text primary key,
  -- On the wallet rail, where `id` is also the run's.
  organization_id text,
  -- On the Tempo rail, with what the channel has set aside for this completion.
  channel_id text references channels,
  prepaid numeric not null default 0 check (prepaid >= 0),
  -- What had been delivered at `seen_at`, with its price.
  bill jsonb,
  -- The bill is what the run is debited, and no longer changes.
  final boolean not null default false,
  seen_at timestamptz not null,
  doubted_at timestamptz,
  check ((organization_id is null) <> (channel_id is null))
);
create index on open_completions (channel_id) where channel_id is not null;

-- The idempotency keys of completions. The answer is kept for a day, and the key for good.
create table completion_keys (
  organization_id text not null,
  key text not null,
  fingerprint text not null,
  completion_id text not null unique,
  sealed_answer text,
  created_at timestamptz not null,
  primary key (organization_id, key)
);
create index on completion_keys (created_at) where sealed_answer is not null;

create table earnings (
  -- The completion's.
  id text primary key,
  provider_id text not null references providers,
  rail text not null check (rail in ('wallet', 'tempo')),
  -- The organization or the channel.
  payer_id text not null,
  model text not null,
  input_tokens bigint not null,
  output_tokens bigint not null,
  input_rate numeric not null,
  output_rate numeric not null,
  -- What the caller paid, and the platform's part of it.
  amount numeric not null,
  fee numeric not null check (fee between 0 and amount),
  created_at timestamptz not null
);
create trigger append_only before update or delete or truncate on earnings execute function refuse_change();

-- Kept per payer, so that a busy provider is not one row that every completion waits for.
create table earning_totals (
  provider_id text not null,
  rail text not null,
  payer_id text not null,
  amount numeric not null,
  fee numeric not null,
  completions bigint not null,
  primary key (provider_id, rail, payer_id)
);

create function add_to_earning_totals() returns trigger language plpgsql as $$
begin
  insert into earning_totals as totals values (new.provider_id, new.rail, new.payer_id, new.amount, new.fee, 1)
  on conflict (provider_id, rail, payer_id) do update
  set amount = totals.amount + new.amount, fee = totals.fee + new.fee, completions = totals.completions + 1;
  return null;
end $$;
create trigger add_to_totals after insert on earnings for each row execute function add_to_earning_totals();

create table payouts (
  id text primary key,
  position bigint generated always as identity,
  provider_id text not null references providers,
  rail text not null check (rail in ('wallet', 'tempo')),
  amount numeric not null check (amount > 0),
  status text not null check (status in ('pending', 'paid', 'reverted', 'expired')),
  -- How the operator knows a payment made elsewhere.
  reference text,
  -- A payment on chain: {from, to, nonce, validBefore, hash, signed}. It is stored before it is sent.
  transfer jsonb,
  created_at timestamptz not null,
  closed_at timestamptz,
  check ((reference is null) <> (transfer is null)),
  check ((status = 'pending') = (closed_at is null))
);
create index on payouts (provider_id, position);
create unique index one_pending_payout on payouts (provider_id) where status = 'pending';
-- Only a transfer that expired leaves its nonce to the next.
create unique index one_payout_per_nonce on payouts (provider_id, (transfer ->> 'from'), (transfer ->> 'nonce'))
  where status <> 'expired';
create trigger closed_for_good before update on payouts for each row when (old.status <> 'pending')
  execute function refuse_change();
create trigger never_deleted before delete or truncate on payouts execute function refuse_change();
