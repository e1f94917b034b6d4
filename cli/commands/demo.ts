import { connect } from '../connect.js';
import { Stage } from '../demo/stage.js';
import { ORGANIZATION, tellStory } from '../demo/story.js';
import { withLifetime } from '../lifetime.js';
import { spawnCistern } from '../local/spawn-cistern.js';
import { startThrowawayStack } from '../local/stack.js';
import { serveApi } from './api.js';

export const demo = (): Promise<void> =>
  withLifetime(async (lifetime) => {
    const { env } = await startThrowawayStack(lifetime, console.log);
    console.log('Starting the API and a worker');
    await serveApi(lifetime, await connect(lifetime, { ...env, LOG_LEVEL: 'warn' }));
    let worker = await spawnCistern('worker', env);
    lifetime.atEnd(() => worker.end());

    await tellStory(new Stage(env, ORGANIZATION, () => lifetime.check()), {
      kill: () => worker.end('SIGKILL'),
      start: async () => (worker = await spawnCistern('worker', env)),
    });
    console.log(
      '\nEvery figure is right. `cistern dev`, or `npm start` in a checkout, runs a stack that stays.',
    );
  });
