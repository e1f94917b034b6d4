import { cpus } from 'node:os';
import { Command, Option } from 'commander';
import { withLifetime } from '../cli/lifetime.js';
import { debits } from './debits.js';
import { meterEvents, meterRollups } from './metering.js';
import { gateway } from './gateway.js';
import { type Rig, startRig } from './rig.js';
import { limits, pairs } from './spend.js';

const SECTIONS: Record<string, (rig: Rig) => Promise<void>> = {
  debits,
  pairs,
  limits,
  events: meterEvents,
  rollups: meterRollups,
  gateway,
};

const { only, rounds, seconds } = new Command('npm run bench --')
  .addOption(new Option('--only <section...>').choices(Object.keys(SECTIONS)).default(Object.keys(SECTIONS)))
  .option('--rounds <n>', 'rounds to take the median of', Number, 3)
  .option('--seconds <n>', 'length of each load in a round', Number, 5)
  .parse()
  .opts<{ only: string[]; rounds: number; seconds: number }>();

await withLifetime(async (lifetime) => {
  const rig = await startRig(lifetime, { rounds, seconds });
  console.log(
    `${cpus().length} cores (${cpus()[0]?.model ?? 'unknown'}), Node ${process.version}, fsync on.`,
  );
  console.log(
    `Medians of ${rounds} interleaved rounds of ${seconds} s. The load generator shares the machine.`,
  );
  for (const name of only) await SECTIONS[name]?.(rig);
});
