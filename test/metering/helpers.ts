import { parse } from 'csv-parse/sync';
import type { Http } from '../support/http.js';

export const customer = async (org: Http, fields: object = {}) =>
  (await org.ok('POST', '/v1/customers', { name: 'Globex', ...fields })).id as string;

export const smith = (org: Http, id: string, fields: object = {}) =>
  org.ok('POST', '/v1/smiths', { id, ...fields });

export const assign = (org: Http, id: string, customerId: string) =>
  org.ok('PATCH', `/v1/smiths/${id}`, { customer_id: customerId });

export const event = (smithId: string, quantity: unknown = 1, more: object = {}) => ({
  smith_id: smithId,
  meter: 'report',
  quantity,
  ...more,
});

export const record = (org: Http, ...fields: Parameters<typeof event>) =>
  org.post('/v1/usage/events', event(...fields), { key: null });

export const recordBatch = async (org: Http, events: unknown[]) =>
  (await org.ok('POST', '/v1/usage/events/batch', { events }, { key: null })).results;

export const rollup = (org: Http, query = '') => org.ok('GET', `/v1/usage?${query}`);

/** Starts a run and finishes it. */
export async function run(org: Http, fields: object, ...calls: object[]) {
  const { id } = await org.ok('POST', 'runs', fields);
  return { ...(await org.ok('POST', `runs/${id}/finish`, { calls })), id };
}

export async function download(org: Http, path: string) {
  const { status, bytes, headers } = await org.get(`${path}${path.includes('?') ? '&' : '?'}format=csv`);
  expect([status, headers.get('content-type')]).toEqual([200, 'text/csv; charset=utf-8']);
  expect([...bytes.subarray(0, 3)]).toEqual([0xef, 0xbb, 0xbf]);
  return parse(bytes, { bom: true, columns: true });
}

export const pluck = (rows: Record<string, unknown>[], name: string) => rows.map((row) => row[name]);

export const refusal = (status: number, code: string) => ({ status, body: { code } });
export const badField = (field: string) => ({ status: 400, body: { errors: [{ field }] } });
