import type { ErrorRequestHandler } from 'express';
import type Stripe from 'stripe';

export type ErrorBody = Stripe.PaymentIntent.LastPaymentError & { message: string };
type Details = Omit<ErrorBody, 'message' | 'type'>;

/** An answer in Stripe's error format. */
export class Refusal extends Error {
  readonly body: ErrorBody;

  constructor(
    readonly status: number,
    body: ErrorBody,
  ) {
    super(body.message);
    this.body = documented(body);
  }
}

export function documented<Body extends { code?: string }>(body: Body): Body {
  if (body.code === undefined) return body;
  return { ...body, doc_url: `https://stripe.com/docs/error-codes/${body.code.replaceAll('_', '-')}` };
}

export function invalid(message: string, details: Details = {}, status = 400): Refusal {
  return new Refusal(status, { type: 'invalid_request_error', message, ...details });
}

export function missing(param: string): Refusal {
  return invalid(`Missing required param: ${param}.`, { code: 'parameter_missing', param });
}

export function noSuch(noun: string, id: string, param?: string): Refusal {
  const details = { code: 'resource_missing', param: param ?? 'id' } as const;
  return invalid(`No such ${noun}: '${id}'`, details, param === undefined ? 404 : 400);
}

export function unrecognizedUrl(method: string, path: string): Refusal {
  return invalid(
    `Unrecognized request URL (${method}: ${path}). The sandbox serves only part of Stripe.`,
    {},
    404,
  );
}

/** What Stripe says with a status that is no fault of the request's parameters. */
export function refusalWithStatus(status: number): Refusal {
  if (status === 429) return invalid('Request rate limit exceeded.', { code: 'rate_limit' }, status);
  if (status < 500) return invalid(`The sandbox was told to answer ${status}.`, {}, status);
  return new Refusal(status, { type: 'api_error', message: 'An unknown error occurred' });
}

export function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  // Express marks a body or path that it cannot read with a status.
  const { status, message } = error as { status?: number; message?: string };
  if (status !== undefined && status < 500) return invalid(`Invalid request: ${String(message)}`, {}, status);
  console.error('The Stripe sandbox failed:', error);
  return refusalWithStatus(500);
}

export const answerWithError: ErrorRequestHandler = (error, _request, response, _next) => {
  const { status, body } = asRefusal(error);
  response.status(status).json({ error: body });
};
