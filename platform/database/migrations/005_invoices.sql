-- A counter's row stays locked until its invoice commits, so a series has no gaps.
create table invoice_series (
  prefix text primary key,
  last bigint not null
);

-- One for each successful live payment and for each month that is closed, and a credit note for each refund.
create table invoices (
  organization_id text not null references wallets,
  id text not null,
  position bigint generated always as identity,
  number text not null unique,
  kind text not null check (kind in ('invoice', 'credit_note')),
  type text not null check (type in ('auto', 'manual')),
  status text not null check (status in ('draft', 'open', 'paid', 'void', 'uncollectible')),
  currency text not null,
  subtotal numeric not null,
  tax numeric not null,
  reverse_charge boolean not null,
  lines jsonb not null,
  seller jsonb not null,
  buyer jsonb not null,
  payment_id text not null,
  stripe_invoice_id text,
  refund_id text,
  corrects_number text,
  period_start timestamptz,
  period_end timestamptz,
  -- The last entry that a monthly invoice covers, and how many had been voided by then: their debt is billed again.
  closing_sequence bigint,
  voided_before integer,
  due_at timestamptz,
  payment_url text,
  paid_at timestamptz,
  created_at timestamptz not null,
  primary key (organization_id, id),
  foreign key (organization_id, payment_id) references payments
);
create index on invoices (organization_id, position);
create unique index one_invoice_per_payment on invoices (organization_id, payment_id) where kind = 'invoice';
create unique index one_credit_note_per_refund on invoices (organization_id, refund_id) where refund_id is not null;
-- Disputed debt is left off a month's invoice, so a later one may close at the same entry.
create unique index one_invoice_per_close on invoices (organization_id, closing_sequence, voided_before, period_end)
  where closing_sequence is not null;

-- How much of each project's spend is on monthly invoices, or dates from before them. The rest is its next line.
create table billed_spend (
  organization_id text not null,
  project_id text not null,
  amount numeric not null,
  primary key (organization_id, project_id),
  foreign key (organization_id, project_id) references projects
);
