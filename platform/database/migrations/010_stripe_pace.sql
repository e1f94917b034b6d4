-- The last second's calls to Stripe, from every process. Losing them in a crash costs at most a 429.
create unlogged table stripe_calls (
  account text not null,
  endpoint text not null,
  made_at timestamptz not null
);

-- Counts a call and returns 0 if every limit has room for it. Otherwise returns the milliseconds until they have.
create function take_stripe_turn(of_account text, of_endpoint text, limits json) returns integer
language plpgsql as $$
declare
  moment timestamptz;
  room_at timestamptz;
begin
  perform pg_advisory_xact_lock(hashtext('stripe_calls'), hashtext(of_account));
  moment := clock_timestamp();
  -- Calls from the future are what a clock that was set back leaves.
  delete from stripe_calls
  where account = of_account and made_at not between moment - interval '2 seconds' and moment;
  select max(oldest.made_at + rate.ms * interval '1 millisecond') into room_at
  from json_to_recordset(limits) as rate (scope text, calls integer, ms integer), lateral (
    select made_at from stripe_calls
    where account = of_account and (rate.scope = 'account' or endpoint = of_endpoint)
    order by made_at desc offset rate.calls - 1 limit 1) as oldest;
  if room_at > moment then
    return ceil(extract(epoch from room_at - moment) * 1000);
  end if;
  insert into stripe_calls values (of_account, of_endpoint, moment);
  return 0;
end $$;
