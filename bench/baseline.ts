// What Cistern is measured against: plain Express in a process of its own, on the same database.
import express from 'express';
import pg from 'pg';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 20 });
await pool.query(`
  create table baseline_wallets (id text primary key, balance numeric not null, sequence bigint not null);
  create table baseline_entries (
    wallet_id text, sequence bigint, amount numeric, balance_after numeric, key text,
    primary key (wallet_id, sequence), unique (wallet_id, key));
  insert into baseline_wallets select 'wallet-' || n, 1e12, 0 from generate_series(0, 999) as n`);

const DEBIT = `
  with debited as (
    update baseline_wallets set balance = balance - $2, sequence = sequence + 1 where id = $1 and balance >= $2 returning *)
  insert into baseline_entries select id, sequence, -$2, balance, $3 from debited returning *`;

express()
  .use(express.json())
  .post('/nothing', (_request, response) => {
    response.status(201).json({ ok: true });
  })
  .post('/one-statement', async (request, response) => {
    const { amount_cents: amount } = request.body as { amount_cents: string };
    const values = [request.get('cistern-organization'), amount, request.get('idempotency-key')];
    const { rows } = await pool.query({ name: 'debit', text: DEBIT, values });
    response.status(rows.length === 1 ? 201 : 402).json(rows[0]);
  })
  .listen(Number(process.env.PORT), '127.0.0.1', () => console.log('The baseline is ready'));
