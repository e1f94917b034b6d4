import { createApp } from '../../api/app.js';
import { listen } from '../../api/server.js';
import { connect, type Connected } from '../connect.js';
import { type Lifetime, withLifetime } from '../lifetime.js';

export async function serveApi(
  lifetime: Lifetime,
  { config, billing, gateway, workflows }: Connected,
): Promise<number> {
  const server = await listen(
    createApp(billing, workflows, gateway, config.adminKey),
    config.host,
    config.port,
  );
  lifetime.atEnd(() => server.stop());
  return server.port;
}

export const api = (): Promise<void> =>
  withLifetime(async (lifetime) => {
    const connected = await connect(lifetime, process.env);
    const port = await serveApi(lifetime, connected);
    connected.billing.log.info({ host: connected.config.host, port }, 'The API is ready');
    await lifetime.interrupted;
  });
