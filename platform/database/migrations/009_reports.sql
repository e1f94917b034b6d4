-- The entries summed by month, so that a report does not grow with the ledger. Derived: emptied together with
-- `summed_entries`, it is worked out again.
create table ledger_sums (
  -- Empty for all organizations together.
  organization_id text not null,
  currency text not null,
  period text not null,
  category text not null check (category in ('paid', 'promotional', 'owed')),
  kind text not null,
  amount numeric not null,
  primary key (organization_id, currency, period, category, kind)
) with (fillfactor = 80);

-- The last entry of each wallet that `ledger_sums` includes.
create table summed_entries (
  organization_id text primary key,
  sequence bigint not null
) with (fillfactor = 80);

-- The end of the latest month that was reported as final.
create table ledger_close (
  only_row boolean primary key default true check (only_row),
  closed_until timestamptz
);
insert into ledger_close default values;

-- A new wallet's clock starts after the closed months, even on a server whose own is slow. The lock makes a close
-- wait for the wallets that are being created.
create function start_after_close() returns trigger language plpgsql as $$
begin
  new.changed_at := greatest(new.changed_at, (select closed_until from ledger_close for share));
  return new;
end $$;
create trigger start_after_close before insert on wallets for each row execute function start_after_close();
