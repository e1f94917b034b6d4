import { isUtf8 } from 'node:buffer';
import express, { type Request, type RequestHandler, type Response } from 'express';
import { z } from 'zod';
import type { Billing } from '../billing/billing.js';
import { isReadOnlyLink } from '../billing/directory/console-link.rules.js';
import { type Caller, fingerprintOf } from '../billing/kernel/claim.rules.js';
import { invalid, isRefusal, orThrow } from '../billing/kernel/refusal.js';
import { checkCardForm } from '../billing/ledger/organization.rules.js';
import { watchForFaults } from '../billing/payments/account-faults.js';
import type { Workflows } from '../workflows/client.js';
import type { Gatekeeper } from './auth.js';
import { needsOpenWallet, refuseIfClosed } from './closed.js';
import { isSpend, Precedence } from './precedence.js';
import { toProblem } from './problems.js';
import { withoutWaysToPay } from './read-only.js';
import { Download, Reply, sendJson, sendProblem } from './reply.js';
import { actsForOrganization, type Context, type Route } from './route.js';
import * as field from '../billing/kernel/fields.js';

export interface Services {
  billing: Billing;
  workflows: Workflows;
  gatekeeper: Gatekeeper;
  precedence: Precedence;
}

const NO_FIELDS = z.strictObject({});
const pathParameter = z.compile(field.text(255));
const idempotencyKey = z.compile(field.idempotencyKey);
const NOT_ASCII = /[\u0080-\u00ff]/;

/** Whatever the Content-Type says: `curl -d` labels JSON as a form. */
const bodyReader = express.raw({ limit: '1mb', type: () => true });

export const readBody = (request: Request, response: Response, reader = bodyReader): Promise<Buffer> =>
  new Promise((resolve, reject) => {
    // Most bodies have come whole with their headers, and need no stream.
    const { 'content-length': length, 'content-encoding': encoding } = request.headers;
    if (encoding === undefined && request.readableLength > 0 && request.readableLength === Number(length)) {
      resolve(request.read() as Buffer);
      return;
    }
    reader(request, response, (error?: Error) =>
      error ? reject(error) : resolve((request.body as Buffer | undefined) ?? Buffer.alloc(0)),
    );
  });

export function parseJson(bytes: Buffer): unknown {
  if (bytes.length === 0) return {};
  if (!isUtf8(bytes)) throw invalid('body', 'is not UTF-8');
  try {
    return JSON.parse(bytes.toString().replace(/^\uFEFF/, ''));
  } catch (error) {
    throw invalid('body', `is not valid JSON: ${(error as Error).message}`);
  }
}

export function idempotencyKeyOf(
  route: Pick<Route, 'method' | 'requiresIdempotencyKey'>,
  request: Request,
): string | undefined {
  const header = route.method === 'post' ? request.headers['idempotency-key'] : undefined;
  if (typeof header !== 'string') {
    if (route.requiresIdempotencyKey) throw invalid('Idempotency-Key', 'is a required header here');
    return undefined;
  }
  // Node reads headers as Latin-1. A key sent as UTF-8 must equal the same key in a batch's JSON.
  const bytes = NOT_ASCII.test(header) && Buffer.from(header, 'latin1');
  return orThrow(
    field.check(idempotencyKey, bytes && isUtf8(bytes) ? bytes.toString() : header, 'Idempotency-Key'),
  );
}

/** How long to wait, whether to overdraw and whether the payer is there may differ between tries of one request. */
function fingerprint(id: string, body: unknown): string {
  const { wait_seconds, allow_overdraft, customer_present, ...parameters } = body as Record<string, unknown>;
  return fingerprintOf([id, parameters]);
}

type Asker = Pick<Context<unknown, unknown>, 'grantee' | 'organizationId'>;

async function askerOf({ billing, gatekeeper }: Services, route: Route, request: Request): Promise<Asker> {
  const grantee = await gatekeeper.admit(request.headers.authorization, route.access);
  // Also for the few changes that never ask the time.
  const wrongClock = route.method !== 'get' && billing.clock.check();
  if (wrongClock) throw wrongClock;
  const organizationId = actsForOrganization(route)
    ? await gatekeeper.organizationFor(grantee, request.get('cistern-organization'))
    : '';
  return { grantee, organizationId };
}

async function contextOf(
  { billing, workflows, gatekeeper }: Services,
  route: Route,
  { grantee, organizationId }: Asker,
  request: Request,
  response: Response,
): Promise<Context<unknown, unknown>> {
  const [segments] = Object.values(request.params);
  const parameter = Array.isArray(segments) ? segments.join('/') : segments;
  const id = parameter === undefined ? '' : orThrow(field.check(pathParameter, parameter, 'path'));
  const query = route.query && orThrow(field.check(route.query, request.query, 'query'));
  const hasBody = route.method !== 'get' && route.method !== 'delete';
  const body = hasBody
    ? orThrow(field.check(route.body ?? NO_FIELDS, parseJson(await readBody(request, response)), 'body'))
    : {};
  const key = idempotencyKeyOf(route, request);
  if (route.takesCard) orThrow(checkCardForm(await billing.wallets.read(organizationId), grantee));
  if (route.reachesStripe) await gatekeeper.limitStripeCalls(organizationId);

  const caller = (): Caller => ({
    actor: grantee.id,
    isOwnKey: grantee.organizationId !== null,
    organizationId,
    claim:
      key === undefined
        ? undefined
        : { organizationId, operation: route.name, key, fingerprint: fingerprint(id, body) },
  });
  if (needsOpenWallet(route)) await refuseIfClosed(billing.db, caller());
  return {
    billing,
    workflows,
    grantee,
    organizationId,
    id,
    query,
    body,
    idempotencyKey: key,
    caller,
    request,
  };
}

/** Returns a download, which takes turns of its own. */
async function respond(
  services: Services,
  route: Route,
  context: Context<unknown, unknown>,
  response: Response,
): Promise<Download | undefined> {
  const handling = route.handle(context);
  const handled = await (route.reachesStripe ? watchForFaults(services.billing, handling) : handling);
  if (handled instanceof Download) return handled;
  const { body, options } = handled instanceof Reply ? (handled as Reply<unknown>) : new Reply(handled);
  if (options.replayed) response.setHeader('Idempotent-Replayed', 'true');
  if (isRefusal(body)) {
    sendProblem(response, toProblem(body, services.billing.log));
    return undefined;
  }
  const { grantee, billing, organizationId } = context;
  const shown = isReadOnlyLink(grantee) ? withoutWaysToPay(body, billing.links, organizationId) : body;
  sendJson(response, options.status ?? route.status ?? 200, shown);
  return undefined;
}

export function serveRoute(shared: Services, declared: Route): RequestHandler {
  const { billing, precedence } = shared;
  const spends = isSpend(declared);
  const route = spends && declared.body ? { ...declared, body: z.compile(declared.body) } : declared;
  const services = spends ? { ...shared, billing: { ...billing, db: billing.spendDb } } : shared;
  return async (request, response) => {
    const asker = await askerOf(services, route, request);
    if (spends) precedence.noteSpend(asker.organizationId);
    const inTurn = precedence.turnFor(request, asker.grantee, asker.organizationId, route.isBatched);
    const read = (): Promise<Context<unknown, unknown>> =>
      contextOf(services, route, asker, request, response);
    const download = await (route.reachesStripe || route.waits
      ? respond(services, route, await inTurn(read), response)
      : inTurn(async () => respond(services, route, await read(), response)));
    await download?.send(response, precedence.pacerFor(request, asker.organizationId));
  };
}
