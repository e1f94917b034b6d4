import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { isListening } from '../../cli/local/ports.js';
import { startTemporal } from '../../cli/local/temporal.js';

const KEYWORD = 2;

async function withClient<T>(address: string, namespace: string, use: (client: Client) => Promise<T>) {
  const connection = await Connection.connect({ address });
  return use(new Client({ connection, namespace })).finally(() => connection.close());
}

test('a fresh namespace and its search attributes are usable at once', async () => {
  const temporal = await startTemporal({ ui: false });
  const connection = await Connection.connect({ address: temporal.address });
  try {
    expect(temporal.uiUrl).toBeUndefined();
    for (const namespace of ['first', 'second', 'third', 'fourth']) {
      await connection.workflowService.registerNamespace({
        namespace,
        workflowExecutionRetentionPeriod: { seconds: 86_400 as never },
      });
      await connection.operatorService.addSearchAttributes({
        namespace,
        searchAttributes: { Owner: KEYWORD },
      });
      const workflow = await new Client({ connection, namespace }).workflow.start('any', {
        workflowId: 'any',
        taskQueue: 'any',
        searchAttributes: { Owner: [namespace] },
      });
      expect((await workflow.describe()).searchAttributes.Owner).toEqual([namespace]);
    }
  } finally {
    await connection.close();
    await temporal.stop();
  }
  expect(await isListening(temporal.port)).toBe(false);
});

test('with a data folder it serves the UI, keeps the folder to itself and survives a kill', async () => {
  const dataDir = await mkdtemp(join(tmpdir(), 'cistern test '));
  let temporal = await startTemporal({ dataDir });
  try {
    const { address, port } = temporal;
    expect((await fetch(`${temporal.uiUrl}/api/v1/namespaces/default`)).status).toBe(200);
    await expect(startTemporal({ dataDir })).rejects.toThrow('in use by a running stack');
    await withClient(address, 'default', (client) =>
      client.workflow.start('any', { workflowId: 'kept', taskQueue: 'any' }),
    );

    await temporal.kill();
    temporal = await startTemporal({ dataDir, port });
    const kept = await withClient(address, 'default', (client) =>
      client.workflow.getHandle('kept').describe(),
    );
    expect(kept.status.name).toBe('RUNNING');
  } finally {
    await temporal.stop();
    await rm(dataDir, { recursive: true });
  }
});
