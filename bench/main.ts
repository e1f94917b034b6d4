import { cpus } from 'node:os';
import { Command, Option } from 'commander';
import { withLifetime } from '../cli/lifetime.js';
import { budgets } from './budgets.js';
import { client } from './client.js';
import { debits, oneConnection, writes } from './debits.js';
import { gateway } from './gateway.js';
import { growth } from './growth.js';
import { journal } from './journal.js';
import { lots } from './lots.js';
import { memory } from './memory.js';
import { meterEvents, meterExport, meterRollups } from './metering.js';
import { neighbours } from './neighbours.js';
import { rates } from './rates.js';
import { idlePlans, plans } from './plans.js';
import { reloads } from './reloads.js';
import { type Rig, type Size, startRig } from './rig.js';
import { limits, pairs } from './spend.js';

const SECTIONS: Record<string, (rig: Rig) => Promise<void>> = {
  debits,
  writes,
  latency: oneConnection,
  client,
  pairs,
  limits,
  budgets,
  rates,
  reloads,
  plans,
  idle: idlePlans,
  neighbours,
  lots,
  growth,
  journal,
  events: meterEvents,
  rollups: meterRollups,
  export: meterExport,
  gateway,
  memory,
};
const NAMES = Object.keys(SECTIONS);

const { only, ...size } = new Command('npm run bench --')
  .addOption(new Option('--only <section...>').choices(NAMES).default(NAMES.slice(0, -1), 'all but memory'))
  .option('--rounds <n>', 'rounds to take the median of', Number, 3)
  .option('--seconds <n>', 'length of each load in a round', Number, 5)
  .option('--minutes <n>', 'length of the memory section', Number, 30)
  .option(
    '--scale <n>',
    'multiplies the data of the sections budgets, idle, journal, neighbours and lots',
    Number,
    1,
  )
  .parse()
  .opts<Size & { only: string[] }>();

console.log(`${cpus().length} cores (${cpus()[0]?.model ?? 'unknown'}), Node ${process.version}, fsync on.`);
console.log(
  `Medians of ${size.rounds} interleaved rounds of ${size.seconds} s. The load generator shares the machine.`,
);
// A stack for each section, so that no figure owes anything to the sections before it.
for (const name of only) {
  console.error(`Running ${name}`);
  await withLifetime(async (lifetime) => {
    await SECTIONS[name]?.(await startRig(lifetime, size));
    lifetime.check();
  });
}
