import type { ServerResponse } from 'node:http';

export const formatEvent = (data: string, name?: string): string =>
  `${name ? `event: ${name}\n` : ''}data: ${data.replaceAll('\n', '\ndata: ')}\n\n`;

/** OpenAI's shape of an error. */
export function errorBody(
  status: number,
  code: string,
  message: string,
  more: object = {},
): { error: object } {
  const types: Record<number, string> = {
    401: 'authentication_error',
    402: 'insufficient_quota',
    403: 'permission_error',
    429: 'rate_limit_error',
  };
  const type = types[status] ?? (status >= 500 ? 'server_error' : 'invalid_request_error');
  return { error: { message, type, param: null, code, ...more } };
}

/** The connection to the caller. */
export class Outlet {
  private readonly hangUp = new AbortController();
  /** Aborts when the caller hangs up or stops reading. */
  readonly signal = this.hangUp.signal;

  constructor(
    private readonly response: ServerResponse,
    private readonly stallMs: number,
  ) {
    if (response.destroyed) this.hangUp.abort();
    response.once('close', () => {
      if (!response.writableFinished) this.hangUp.abort();
    });
  }

  setHeader(name: string, value: string): void {
    this.response.setHeader(name, value);
  }

  sendWhole(status: number, body: string, type = 'application/json'): void {
    this.writeHead(status, {
      'Content-Type': `${type}; charset=utf-8`,
      'Content-Length': Buffer.byteLength(body),
    });
    this.response.end(body);
  }

  sendNothing(): void {
    this.writeHead(204, {});
    this.response.end();
  }

  /** Resolves when the caller can take more, or has gone. */
  async sendEvents(text: string): Promise<void> {
    const { response, signal } = this;
    if (!response.headersSent)
      this.writeHead(200, { 'Content-Type': 'text/event-stream; charset=utf-8', 'X-Accel-Buffering': 'no' });
    if (signal.aborted || response.write(text)) return;
    await new Promise<void>((resolve) => {
      const stalled = setTimeout(() => response.destroy(), this.stallMs);
      const done = (): void => {
        clearTimeout(stalled);
        response.off('drain', done).off('close', done);
        resolve();
      };
      response.on('drain', done).on('close', done);
    });
  }

  async endEvents(text: string): Promise<void> {
    await this.sendEvents(text);
    this.response.end();
  }

  private writeHead(status: number, headers: Record<string, string | number>): void {
    this.response.writeHead(status, {
      ...headers,
      'Cache-Control': 'no-store',
      'X-Content-Type-Options': 'nosniff',
    });
  }
}
