// What Cistern is measured against: the least that a debit can be, on Cistern's own server and database, in a process of its own.
import express from 'express';
import pg from 'pg';
import { sendJson } from '../api/reply.js';
import { parseJson, readBody } from '../api/serve-route.js';
import { listen } from '../api/server.js';
import { LOOPBACK } from '../cli/local/ports.js';
import { writesOnly } from './writes-only.js';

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

const write = writesOnly(process.env.DATABASE_URL ?? '');

const app = express()
  .post('/nothing', async (request, response) => {
    parseJson(await readBody(request, response));
    sendJson(response, 201, { ok: true });
  })
  .post('/writes-only', async (request, response) => {
    const { amount_cents: amount } = parseJson(await readBody(request, response)) as { amount_cents: string };
    await write(request.get('cistern-organization') ?? '', request.get('idempotency-key') ?? '', amount);
    sendJson(response, 201, { ok: true });
  })
  .post('/one-statement', async (request, response) => {
    const { amount_cents: amount } = parseJson(await readBody(request, response)) as { amount_cents: string };
    const values = [request.get('cistern-organization'), amount, request.get('idempotency-key')];
    const { rows } = await pool.query({ name: 'debit', text: DEBIT, values });
    sendJson(response, rows.length === 1 ? 201 : 402, rows[0] ?? {});
  });
await listen(app, LOOPBACK, Number(process.env.PORT));
console.log('The baseline is ready');
