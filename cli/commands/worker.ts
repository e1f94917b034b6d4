import { setFlagsFromString } from 'node:v8';
import { createActivities } from '../../activities/all.js';
import { WORKFLOW_BUNDLE_PATH } from '../../workers/bundle.js';
import { installTemporalRuntime, type RunningWorker, startWorker } from '../../workers/worker.js';
import { connect, type Connected } from '../connect.js';
import { type Lifetime, withLifetime } from '../lifetime.js';

export async function runWorker(lifetime: Lifetime, connected: Connected): Promise<RunningWorker> {
  installTemporalRuntime(connected.billing.log);
  const running = await startWorker({
    ...connected,
    activities: createActivities(connected.billing, connected.gateway),
    bundlePath: WORKFLOW_BUNDLE_PATH,
    check: () => lifetime.check(),
  });
  lifetime.atEnd(() => running.stop());
  return running;
}

export const worker = (): Promise<void> =>
  withLifetime(async (lifetime) => {
    // On a large machine V8 lets a heap reach four times what is live, and a worker has two heaps that fill slowly.
    setFlagsFromString('--heap-growing-percent=50');
    const connected = await connect(lifetime, process.env);
    const running = await runWorker(lifetime, connected);
    connected.billing.log.info('The worker is ready');
    await Promise.race([lifetime.interrupted, running.ended]);
  });
