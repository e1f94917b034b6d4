-- What an organization meters for its own billing. Raw rows are append-only; each rollup is their sum,
-- written in the same transaction. A period is a UTC month, such as '2026-06'.

create table customers (
  organization_id text not null,
  id text not null,
  position bigint generated always as identity,
  project_id text not null,
  name text not null,
  external_ids jsonb not null,
  created_at timestamptz not null,
  archived_at timestamptz,
  primary key (organization_id, id),
  foreign key (organization_id, project_id) references projects
);
create index on customers (organization_id, position);
create index on customers using gin (external_ids jsonb_path_ops);

create table smiths (
  organization_id text not null,
  id text not null,
  position bigint generated always as identity,
  -- Never changes.
  project_id text not null,
  customer_id text,
  name text,
  end_user text,
  created_at timestamptz not null,
  primary key (organization_id, id),
  foreign key (organization_id, project_id) references projects,
  foreign key (organization_id, customer_id) references customers
);
create index on smiths (organization_id, position);
create index on smiths (organization_id, customer_id, position) where customer_id is not null;
create index on smiths (organization_id, end_user, position) where end_user is not null;

-- US dollars per million tokens.
create table price_overrides (
  -- In lower case.
  model text primary key,
  position bigint generated always as identity,
  input numeric not null check (input >= 0),
  output numeric not null check (output >= 0),
  cache_read numeric check (cache_read >= 0),
  cache_write numeric check (cache_write >= 0),
  updated_at timestamptz not null
);

create table model_calls (
  position bigint generated always as identity,
  created_at timestamptz not null,
  input_tokens bigint not null,
  output_tokens bigint not null,
  cache_read_tokens bigint not null,
  cache_write_tokens bigint not null,
  -- Its place among the calls of its run, from 0.
  call_index integer not null,
  organization_id text not null,
  run_id text not null,
  period text not null,
  project_id text not null,
  smith_id text,
  customer_id text,
  model text not null,
  cost_usd numeric not null,
  charged numeric not null,
  primary key (organization_id, run_id, call_index)
);
create index on model_calls (organization_id, position);
create index on model_calls (organization_id, period, position);
create index on model_calls (organization_id, smith_id, position) where smith_id is not null;
create index on model_calls (organization_id, customer_id, position) where customer_id is not null;
create trigger append_only before update or delete or truncate on model_calls execute function refuse_change();

-- The sums of model calls and, under no model, of the ledger's metered debits and reversals.
-- Written under the wallet's lock. In the key, '' stands for none.
create table usage_rollups (
  organization_id text not null,
  period text not null,
  smith_id text not null,
  customer_id text not null,
  project_id text not null,
  model text not null,
  input_tokens bigint not null,
  output_tokens bigint not null,
  cache_read_tokens bigint not null,
  cache_write_tokens bigint not null,
  cost_usd numeric not null,
  charged numeric not null,
  -- The runs whose first call was to this model: summed over models, each run counts once.
  runs_begun bigint not null,
  -- The runs with any call to this model.
  runs_served bigint not null,
  primary key (organization_id, period, smith_id, customer_id, project_id, model)
) with (fillfactor = 70);

-- Its row lock orders an organization's meter events, as the wallet's orders its entries.
create table meter_logs (
  organization_id text primary key references organizations,
  sequence bigint not null,
  -- The log's clock, which never runs backwards.
  changed_at timestamptz not null
) with (fillfactor = 50);

-- The "C" collation makes the indexes cheaper to write, and nothing here is sorted for people.
create table meter_events (
  sequence bigint not null,
  created_at timestamptz not null,
  organization_id text collate "C" not null,
  -- Ends in the sequence, so it is unique with no index.
  id text not null,
  project_id text not null,
  smith_id text collate "C" not null,
  customer_id text collate "C",
  meter text not null,
  quantity numeric not null check (quantity > 0),
  idempotency_key text collate "C",
  primary key (organization_id, sequence)
);
create unique index one_meter_event_per_key on meter_events (organization_id, idempotency_key)
  where idempotency_key is not null;
create index on meter_events (organization_id, smith_id, sequence);
create index on meter_events (organization_id, customer_id, sequence) where customer_id is not null;
create trigger append_only before update or delete or truncate on meter_events execute function refuse_change();

-- Written under the lock of the meter log. In the key, '' stands for none.
create table meter_rollups (
  organization_id text not null,
  period text not null,
  smith_id text not null,
  customer_id text not null,
  meter text not null,
  project_id text not null,
  quantity numeric not null,
  events bigint not null,
  -- Where its events lie, which stands in for indexes on their time, project and meter.
  first_sequence bigint not null,
  last_sequence bigint not null,
  primary key (organization_id, period, smith_id, customer_id, meter)
) with (fillfactor = 50);
