import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SetupError } from '../platform/config.js';

export interface RunningServer {
  port: number;
  /** Takes no more connections, and resolves when every request that was accepted has its answer. */
  stop(): Promise<void>;
}

/** Longer than any request waits for a charge. */
const DRAIN_MS = 35_000;
/** Longer than the idle timeout of common load balancers, so that they never reuse a connection we have closed. */
const KEEP_ALIVE_MS = 65_000;

export async function listen(app: RequestListener, host: string, port: number): Promise<RunningServer> {
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, app).listen(port, host);
  await once(server, 'listening').catch((cause: unknown) => {
    throw new SetupError(
      `Cannot listen on ${host}:${port} (${(cause as Error).message}). Check HOST and PORT.`,
      { cause },
    );
  });
  return {
    port: (server.address() as AddressInfo).port,
    async stop() {
      server.prependListener('request', (_request, response) => response.setHeader('Connection', 'close'));
      const closeIdle = setInterval(() => server.closeIdleConnections(), 50);
      const giveUp = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(closeIdle);
      clearTimeout(giveUp);
    },
  };
}
