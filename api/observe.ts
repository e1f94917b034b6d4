// Gives each request an id, counts it, and logs it if a person may want to find it. Every debit passes here.
import type { Request, RequestHandler, Response } from 'express';
import { newId } from '../platform/ids.js';
import type { Logger } from '../platform/log.js';
import { countRequest } from '../platform/metrics.js';
import { SECOND_MS } from '../platform/time.js';
import type { Route } from './route.js';

const HEADER = 'X-Request-Id';
const CALLERS_ID = /^[\w.:=-]{1,100}$/;
/** As nginx says it: the connection ended before the whole answer was sent. */
const CUT_SHORT = 499;
/** A flood of refusals must not become a flood of lines. The metrics count them all. */
const MAX_LINES_A_SECOND = 50;

export const requestIdOf = (response: Response): string => String(response.getHeader(HEADER));

function capped(log: Logger): (fields: object) => void {
  let [secondEndsAt, written, omitted] = [0, 0, 0];
  return (fields) => {
    const now = performance.now();
    if (now >= secondEndsAt) [secondEndsAt, written] = [now + SECOND_MS, 0];
    if (++written > MAX_LINES_A_SECOND) {
      omitted += 1;
      return;
    }
    log.info(omitted > 0 ? { ...fields, omitted_lines: omitted } : fields, 'Request');
    omitted = 0;
  };
}

/** Reads change nothing, spending has the ledger as its log, and Stripe's events are stored. */
const isRoutine = ({ method, path }: Request, route: Route | undefined): boolean =>
  route?.access.operator === 'spend' ||
  method === 'GET' ||
  method === 'HEAD' ||
  path === '/v1/stripe/webhook';

/**
 * `declared` maps Express's routes to ours. Any other route goes by its pattern. A request's own path and query
 * are never logged, because they can hold a signed link.
 */
export function observeRequests(log: Logger, declared: Map<unknown, Route>): RequestHandler {
  const logLine = capped(log);
  const logsAll = log.isLevelEnabled('debug');
  return (request, response, next) => {
    const startedAt = performance.now();
    const given = request.headers['x-request-id'];
    const id = typeof given === 'string' && CALLERS_ID.test(given) ? given : newId('req', 16);
    response.setHeader(HEADER, id);
    response.on('close', () => {
      const ms = performance.now() - startedAt;
      const matched = request.route as { path: unknown } | undefined;
      const route = declared.get(matched);
      const name = route?.name ?? (matched ? String(matched.path) : 'other');
      const status = response.writableFinished ? response.statusCode : CUT_SHORT;
      countRequest(name, status, ms / SECOND_MS);
      if (status < 400 && !logsAll && isRoutine(request, route)) return;
      const fields = {
        request_id: id,
        method: request.method,
        route: name,
        status,
        ms: Math.round(ms),
        organization_id: request.get('cistern-organization')?.slice(0, 100),
      };
      if (logsAll) log.debug(fields, 'Request');
      else logLine(fields);
    });
    next();
  };
}
