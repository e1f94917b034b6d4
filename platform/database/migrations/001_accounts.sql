-- Amounts are `numeric` cents, exact to 12 places. Times come from the application's clock.
-- `position` columns order lists and serve as their cursors.

create function refuse_change() returns trigger language plpgsql as $$
begin
  raise exception '% is append-only', tg_table_name using errcode = 'integrity_constraint_violation';
end $$;

create table settings (
  only_row boolean primary key default true check (only_row),
  -- Marks this installation's objects in a Stripe account that it may share with others.
  installation_id text not null default gen_random_uuid(),
  automatic_charges boolean not null default true,
  collect_tax boolean not null default false,
  platform_fee_percent numeric not null default 5 check (platform_fee_percent between 0 and 100),
  seller jsonb not null default '{"name": null, "address": null, "tax_id": null}'
);
insert into settings default values;

create table currencies (
  code text primary key,
  welcome_credit numeric not null check (welcome_credit >= 0),
  min_topup numeric not null,
  min_threshold numeric not null,
  topup_presets jsonb not null,
  bonus_tiers jsonb not null,
  credit_value numeric not null check (credit_value > 0),
  usd_rate numeric check (usd_rate > 0),
  postpaid_threshold numeric not null,
  postpaid_base_limit numeric not null,
  postpaid_growth_percent numeric not null,
  postpaid_max_limit numeric not null
);

create table organizations (
  id text primary key,
  position bigint generated always as identity unique,
  name text not null,
  email text,
  address jsonb,
  tax_id text,
  staff boolean not null,
  created_at timestamptz not null
);

create table projects (
  organization_id text not null references organizations,
  id text not null,
  position bigint generated always as identity,
  name text not null,
  created_at timestamptz not null,
  primary key (organization_id, id)
);

create table api_keys (
  id text primary key,
  position bigint generated always as identity unique,
  hash text not null unique,
  last4 text not null,
  name text,
  organization_id text references organizations,
  project_id text,
  smith_id text,
  scopes jsonb not null,
  created_at timestamptz not null,
  revoked_at timestamptz,
  foreign key (organization_id, project_id) references projects
);

create table audit_log (
  position bigint generated always as identity primary key,
  id text not null,
  actor text not null,
  action text not null,
  organization_id text,
  subject_id text,
  changes jsonb not null,
  created_at timestamptz not null
);
create index on audit_log (organization_id, position);
create trigger append_only before update or delete or truncate on audit_log execute function refuse_change();

-- What each idempotency key first answered. A debit's receipt is its ledger entry instead.
create table receipts (
  -- Empty for the operator's own objects.
  organization_id text not null,
  operation text not null,
  key text not null,
  fingerprint text not null,
  result json not null,
  primary key (organization_id, operation, key)
);
