import { join } from 'node:path';
import { connect } from '../connect.js';
import { withLifetime } from '../lifetime.js';
import { writeEnvFile } from '../local/env-file.js';
import { ENV_FILE, type LocalStack, startLocalStack } from '../local/stack.js';
import { serveApi } from './api.js';
import { runWorker } from './worker.js';

export interface DevOptions {
  dataDir: string;
  port?: number;
  servicesOnly?: boolean;
}

function welcome({ env, sandbox }: LocalStack, envPath: string, servicesOnly: boolean): string {
  const { CISTERN_URL: url = '', CISTERN_ADMIN_KEY: key = '' } = env;
  const next = servicesOnly
    ? ['Start the rest yourself:', '', `  set -a; . ${envPath}; set +a`, '  cistern api & cistern worker']
    : [
        'Create your first organization:',
        '',
        `  curl ${url}/v1/organizations -H 'Authorization: Bearer ${key}' -d '{"id": "acme", "name": "Acme"}'`,
      ];
  return [
    '',
    servicesOnly ? 'The services are ready.' : 'Cistern is ready.',
    '',
    `  Console      ${url}/console/operator`,
    `  API          ${url}`,
    `  Temporal UI  ${env.TEMPORAL_UI_URL ?? `that of ${env.TEMPORAL_ADDRESS ?? ''}`}`,
    `  Stripe       ${sandbox ? `${sandbox.url} (the sandbox: play money only)` : 'your account, by STRIPE_SECRET_KEY'}`,
    `  Admin key    ${key}`,
    `  Variables    ${envPath}`,
    '',
    ...next,
    '',
    'Ctrl-C stops everything.',
  ].join('\n');
}

export const dev = ({ dataDir, port, servicesOnly = false }: DevOptions): Promise<void> =>
  withLifetime(async (lifetime) => {
    const stack = await startLocalStack(lifetime, { dataDir, port, env: process.env, progress: console.log });
    const envPath = join(dataDir, ENV_FILE);
    const endings = [lifetime.interrupted];
    if (!servicesOnly) {
      const connected = await connect(lifetime, stack.env);
      endings.push((await runWorker(lifetime, connected)).ended);
      await serveApi(lifetime, connected);
    }
    await writeEnvFile(envPath, stack.env);
    console.log(welcome(stack, envPath, servicesOnly));
    await Promise.race(endings);
    console.log('Stopping');
  });
