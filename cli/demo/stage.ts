import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual, styleText } from 'node:util';
import { type Environment, SetupError } from '../../platform/config.js';
import { newId } from '../../platform/ids.js';

const PATIENCE_MS = 60_000;

export interface Response<Body> {
  status: number;
  body: Body;
}

const styled = (format: 'bold' | 'green', text: string): string =>
  process.stdout.isTTY ? styleText(format, text) : text;

/** What a script needs to act as the operator and as the payer, over HTTP alone, and to check what it is told. */
export class Stage {
  constructor(
    private readonly env: Environment,
    private readonly organizationId: string,
    private readonly stopIfInterrupted: () => void,
  ) {}

  /** A path without a leading slash is under the organization's billing. */
  api<Body>(
    method: string,
    path: string,
    body?: object,
    key: string = newId('demo'),
  ): Promise<Response<Body>> {
    const url = `${this.env.CISTERN_URL ?? ''}${path.startsWith('/') ? path : `/v1/organization/billing/${path}`}`;
    const headers = {
      Authorization: `Bearer ${this.env.CISTERN_ADMIN_KEY ?? ''}`,
      'Cistern-Organization': this.organizationId,
      'Idempotency-Key': key,
    };
    return this.send(method, url, headers, body);
  }

  async get<Body>(path: string): Promise<Body> {
    return (await this.api<Body>('GET', path)).body;
  }

  /** Stripe's API or the sandbox's controls. */
  async stripe<Body>(path: string, body?: object): Promise<Body> {
    const headers = { Authorization: `Bearer ${this.env.STRIPE_SECRET_KEY ?? ''}` };
    return (
      await this.send<Body>(body ? 'POST' : 'GET', `${this.env.STRIPE_API_BASE ?? ''}${path}`, headers, body)
    ).body;
  }

  scene(title: string): void {
    console.log(`\n${styled('bold', title)}`);
  }

  say(line: string): void {
    console.log(`  ${line}`);
  }

  /** Prints `claim` if it is true, and ends the demo if it is not. */
  expect(claim: string, actual: unknown, expected: unknown): void {
    if (!isDeepStrictEqual(actual, expected)) {
      throw new SetupError(
        `  ✗ ${claim}\n    expected ${JSON.stringify(expected)}, got ${JSON.stringify(actual)}`,
      );
    }
    console.log(`  ${styled('green', '✓')} ${claim}`);
  }

  /** Like `expect`, for something that the workflows bring about in their own time. */
  async eventually(claim: string, read: () => Promise<unknown>, expected: unknown): Promise<void> {
    const deadline = performance.now() + PATIENCE_MS;
    let actual = await read();
    while (!isDeepStrictEqual(actual, expected) && performance.now() < deadline) {
      await sleep(100);
      actual = await read();
    }
    this.expect(claim, actual, expected);
  }

  private async send<Body>(
    method: string,
    url: string,
    headers: Record<string, string>,
    body?: object,
  ): Promise<Response<Body>> {
    this.stopIfInterrupted();
    const response = await fetch(url, {
      method,
      headers: { ...headers, 'Content-Type': 'application/json' },
      body: body && JSON.stringify(body),
    });
    return { status: response.status, body: (await response.json()) as Body };
  }
}
