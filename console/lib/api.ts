import type { Problem } from './shapes.js';

export type Parameters = Record<string, string | number | undefined>;

/** The console's own address, by the page's <base>. The API is one level up. */
export const HOME = new URL(document.baseURI);

export class ApiError extends Error {
  constructor(readonly problem: Problem) {
    super(problem.detail);
  }

  /** The API said no, as opposed to saying nothing: asking again unchanged is of no use. */
  get isFinal(): boolean {
    return this.problem.status >= 400 && this.problem.status < 500 && this.problem.status !== 429;
  }
}

/** A mistake that a form finds by itself, in the shape in which the API reports one. */
export const invalid = (field: string, message: string): ApiError =>
  new ApiError({
    status: 400,
    title: '',
    code: 'invalid_request',
    detail: message,
    errors: [{ field, message }],
  });

const unreachable = (): ApiError =>
  new ApiError({
    status: 0,
    title: '',
    code: 'unreachable',
    detail: 'The server could not be reached. Check your connection and try again.',
  });

/** Tags a path, so that whatever is put into it stays one segment. */
export const path = (strings: TemplateStringsArray, ...ids: string[]): string =>
  String.raw(strings, ...ids.map(encodeURIComponent));

/** Calls the API with one token. A path without a leading slash is under the organization's billing. */
export class Api {
  constructor(
    private readonly token: string,
    private readonly onUnauthorized: (detail: string) => void,
    readonly organizationId?: string,
  ) {}

  /** The operator's key, acting for one organization. */
  for(organizationId: string): Api {
    return new Api(this.token, this.onUnauthorized, organizationId);
  }

  async get<Result>(target: string, parameters: Parameters = {}): Promise<Result> {
    return (await (await this.request('GET', target, parameters)).json()) as Result;
  }

  async send<Result>(
    method: string,
    target: string,
    body?: object,
    idempotencyKey?: string,
  ): Promise<Result> {
    return (await (await this.request(method, target, {}, body, idempotencyKey)).json()) as Result;
  }

  /** A plain link could carry the token only in its address, so the file is fetched and then saved. */
  async download(target: string, parameters: Parameters = {}): Promise<void> {
    const response = await this.request('GET', target, parameters);
    const download = /filename="(.*)"/.exec(response.headers.get('content-disposition') ?? '')?.[1] ?? '';
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement('a'), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  private async request(
    method: string,
    target: string,
    parameters: Parameters,
    body?: object,
    idempotencyKey?: string,
  ): Promise<Response> {
    const url = new URL(
      target.startsWith('/') ? `..${target}` : `../v1/organization/billing/${target}`,
      HOME,
    );
    for (const [name, value] of Object.entries(parameters))
      if (value !== undefined && value !== '') url.searchParams.set(name, String(value));
    const response = await fetch(url, {
      method,
      headers: {
        // No key has other characters, and a header cannot hold all of them.
        Authorization: `Bearer ${this.token.replace(/[^!-~]/g, '?')}`,
        ...(this.organizationId && { 'Cistern-Organization': this.organizationId }),
        ...(idempotencyKey && { 'Idempotency-Key': idempotencyKey }),
        ...(body && { 'Content-Type': 'application/json' }),
      },
      body: body && JSON.stringify(body),
    }).catch(() => undefined);
    if (response?.ok) return response;
    // Anything but a problem document comes from a proxy, and says nothing of the outcome.
    if (!response?.headers.get('content-type')?.includes('problem+json')) throw unreachable();
    const problem = (await response.json()) as Problem;
    if (problem.status === 401) this.onUnauthorized(problem.detail);
    throw new ApiError(problem);
  }
}
