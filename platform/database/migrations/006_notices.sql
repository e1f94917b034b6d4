create table webhook_endpoints (
  position bigint generated always as identity,
  id text primary key,
  url text not null,
  description text,
  -- Null means every type, and every organization.
  types text[],
  organization_id text references organizations,
  -- Encrypted, and erased when the endpoint is deleted.
  sealed_secret text,
  created_at timestamptz not null,
  deleted_at timestamptz,
  check ((deleted_at is null) = (sealed_secret is not null))
);
create index on webhook_endpoints (organization_id) where deleted_at is null;

-- Rows here and in `mails` are inserted with their event, under a wallet's lock. So they have no foreign
-- keys and write no hint: either would make all wallets meet on one row. A worker finds new rows by `announced`.
create table webhook_deliveries (
  position bigint generated always as identity primary key,
  id text not null default 'whd_' || replace(gen_random_uuid()::text, '-', ''),
  endpoint_id text not null,
  event_id text not null,
  status text not null default 'pending' check (status in ('pending', 'succeeded', 'failed', 'canceled')),
  announced boolean not null default false,
  attempts integer not null default 0,
  next_attempt_at timestamptz,
  -- The three days of retries count from here. A resend moves it.
  queued_at timestamptz not null,
  last_attempt_at timestamptz,
  response_status integer,
  error text,
  created_at timestamptz not null,
  check ((status = 'pending') = (next_attempt_at is not null))
);
create unique index on webhook_deliveries (endpoint_id, event_id) where status = 'pending';
create index on webhook_deliveries (endpoint_id, next_attempt_at) where status = 'pending';
create index on webhook_deliveries (position) where not announced;
create index on webhook_deliveries (endpoint_id, position);
create index on webhook_deliveries (event_id);
create index on webhook_deliveries (status, position);
create index on webhook_deliveries (queued_at) where status <> 'pending';

create table mails (
  event_id text primary key,
  organization_id text not null,
  -- The types of the other events of the same happening, which this mail speaks for.
  covers text[] not null,
  status text not null default 'pending' check (status in ('pending', 'sent', 'skipped', 'failed')),
  announced boolean not null default false,
  attempts integer not null default 0,
  next_attempt_at timestamptz,
  -- Why it was skipped, or what the last attempt met.
  note text,
  sent_at timestamptz,
  check ((status = 'pending') = (next_attempt_at is not null))
);
create index on mails (organization_id, next_attempt_at) where status = 'pending';
create index on mails (organization_id, sent_at) where sent_at is not null;
create index on mails (event_id) where not announced;
