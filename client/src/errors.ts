import type { components } from './generated/schema.js';

type Problem = components['schemas']['Problem'];

/** Cistern answered with an error. Branch on the subclass, or on `code`. */
export class CisternError extends Error {
  override name = 'CisternError';
  readonly status: number;
  readonly code: string;

  constructor(
    readonly problem: Problem,
    /** The key that the request was sent with. */
    readonly idempotencyKey?: string,
  ) {
    super(problem.detail);
    this.status = problem.status;
    this.code = problem.code;
  }

  protected text(field: string): string | undefined {
    const value = this.problem[field];
    return typeof value === 'string' ? value : undefined;
  }
}

export class InvalidRequestError extends CisternError {
  override name = 'InvalidRequestError';
  readonly errors = this.problem.errors ?? [];
}

/** The key is unknown, or may not do this. */
export class AccessError extends CisternError {
  override name = 'AccessError';
}

export class NotFoundError extends CisternError {
  override name = 'NotFoundError';
}

/** The object is in a state that contradicts the request, or the key was used for another. */
export class ConflictError extends CisternError {
  override name = 'ConflictError';
}

/** A gate stopped the spend, and nothing was debited. */
export class SpendRefusedError extends CisternError {
  override name = 'SpendRefusedError';
  /** Exact. Set when funds were lacking. */
  readonly availableCents = this.text('available_cents_decimal');
  readonly reloadPending = this.problem.reload_pending === true;
  /** Set when a limit or a budget was in the way. */
  readonly resetsAt = this.text('resets_at');
}

export class CardDeclinedError extends CisternError {
  override name = 'CardDeclinedError';
  readonly declineCode = this.text('decline_code');
}

/** The bank wants 3-D Secure. Afterwards, repeat the call with `idempotencyKey`. */
export class AuthenticationRequiredError extends CisternError {
  override name = 'AuthenticationRequiredError';
  readonly authenticateUrl = this.text('authenticate_url') ?? '';
  readonly clientSecret = this.text('client_secret') ?? '';
}

export class RateLimitError extends CisternError {
  override name = 'RateLimitError';
}

/** Cistern could not be reached, or could not answer. The request may have happened: repeat it with `idempotencyKey`. */
export class UnavailableError extends CisternError {
  override name = 'UnavailableError';
}

const BY_CODE: Partial<Record<string, typeof CisternError>> = {
  authentication_required: AuthenticationRequiredError,
  card_declined: CardDeclinedError,
};

const BY_STATUS: Partial<Record<number, typeof CisternError>> = {
  400: InvalidRequestError,
  401: AccessError,
  402: SpendRefusedError,
  403: AccessError,
  404: NotFoundError,
  409: ConflictError,
  413: InvalidRequestError,
  422: InvalidRequestError,
  429: RateLimitError,
};

export function errorFor(problem: Problem, idempotencyKey?: string): CisternError {
  const Kind =
    BY_CODE[problem.code] ??
    BY_STATUS[problem.status] ??
    (problem.status >= 500 ? UnavailableError : CisternError);
  return new Kind(problem, idempotencyKey);
}
