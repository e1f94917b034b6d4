create table holds (
  organization_id text not null,
  id text not null,
  position bigint generated always as identity,
  status text not null check (status in (
    'pending_approval', 'pending', 'requires_action', 'open', 'captured', 'voided', 'expired', 'rejected')),
  funding text not null check (funding in ('wallet', 'card')),
  -- A run's estimate is held under the run's own id.
  is_run boolean not null,
  amount numeric not null check (amount >= 0),
  captured numeric check (captured >= 0),
  billing_mode text not null,
  project_id text not null,
  smith_id text,
  customer_id text,
  payment_id text,
  -- The debit that its capture posted.
  entry_id text,
  idempotency_key text,
  description text,
  metadata json,
  -- Set on a hold that needed approval.
  approval text check (approval in ('pending', 'approved', 'rejected', 'expired', 'canceled')),
  decided_by text,
  decided_at timestamptz,
  -- How long it lasts once it is open.
  lifetime_seconds integer not null,
  -- While it waits for approval, when that wait ends.
  expires_at timestamptz not null,
  created_at timestamptz not null,
  opened_at timestamptz,
  closed_at timestamptz,
  primary key (organization_id, id),
  check ((closed_at is null) = (status in ('pending_approval', 'pending', 'requires_action', 'open')))
);
create index on holds (organization_id, position) where not is_run;
create index on holds (organization_id, expires_at) where closed_at is null;
create index on holds (organization_id, position) where approval is not null;

create table runs (
  organization_id text not null,
  id text not null,
  project_id text not null,
  smith_id text,
  -- Stamped again when the run finishes.
  customer_id text,
  estimate numeric not null,
  -- Fixed when the run starts.
  usd_rate numeric not null,
  margin_percent numeric not null,
  billing_mode text not null,
  idempotency_key text,
  metadata json,
  expires_at timestamptz not null,
  created_at timestamptz not null,
  finished_at timestamptz,
  -- Of the calls that finished it, to tell a repeat from a contradiction.
  fingerprint text,
  cost_usd numeric,
  charged numeric,
  balance_after numeric,
  entry_id text,
  primary key (organization_id, id)
);
create index on runs (organization_id, expires_at) where finished_at is null;

-- The spending limit (scope `wallet`) and the budgets. Each keeps its own totals, under the wallet's lock.
create table limits (
  organization_id text not null references wallets,
  id text not null,
  position bigint generated always as identity,
  scope text not null check (scope in ('wallet', 'project', 'customer')),
  scope_id text not null,
  amount numeric not null check (amount >= 0),
  duration text not null,
  strategy text not null,
  action text not null,
  spent numeric not null check (spent >= 0),
  held numeric not null check (held >= 0),
  window_start timestamptz not null,
  -- When spend next leaves the window. Until then `spent` needs no second look.
  resets_at timestamptz not null,
  warned boolean not null,
  reached boolean not null,
  created_at timestamptz not null,
  primary key (organization_id, id),
  unique (organization_id, scope, scope_id, duration)
) with (fillfactor = 70);

-- Debits less their reversals: a wallet's by the minute, a project's by the hour, a customer's by the day.
create table spend (
  starts_at timestamptz not null,
  organization_id text not null,
  scope text not null,
  scope_id text not null,
  -- As the ledger has it: a reversal counts when it is posted.
  drawn numeric not null,
  -- As limits see it: a reversal counts when its debit did, so an old one frees nothing today.
  counted numeric not null,
  primary key (organization_id, scope, scope_id, starts_at)
) with (fillfactor = 90);
