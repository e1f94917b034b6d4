// Run by `npm run record-histories`. A history that exists is kept, because replaying old ones is the point.
import { hostname } from 'node:os';
import { historyToJSON } from '@temporalio/common/proto-utils';
import { TestChain } from '../gateway/chain.js';
import { Mailbox } from '../notices/mailbox.js';
import { TimeSkippingStack } from '../support/time-skipping-stack.js';
import { recordedNames, writeRecording } from './histories.js';
import { SCENARIOS } from './scenarios.js';

const mailbox = new Mailbox();
const env = { SMTP_URL: '', MAIL_FROM: 'billing@seller.test' };
beforeAll(() => mailbox.start().then(() => (env.SMTP_URL = mailbox.url)));
afterAll(() => mailbox.stop());
const chain = new TestChain();
beforeAll(() => chain.start());
afterAll(() => chain.stop());

/** Only the Tempo scenarios get a chain, because its workflows wake each minute of the time that is skipped. */
async function startStack(name: string) {
  const stack = new TimeSkippingStack();
  await stack.start({
    env: { ...env, ...(name.startsWith('tempo') && (await chain.account('10')).variables) },
  });
  stops.push(() => stack.stop());
  return stack;
}
const stops: (() => Promise<void>)[] = [];
afterEach(() => stops.pop()?.());

/** Leaves out what tells of the recording machine. Replay reads none of it. */
function anonymous(key: string, value) {
  if (['identity', 'stackTrace', 'workerVersion', 'binaryChecksum'].includes(key)) return undefined;
  return key === 'taskQueue' && value.name !== 'cistern' ? { ...value, name: 'sticky' } : value;
}

const withPayloadsDecoded = (key: string, value) =>
  key === 'data' && typeof value === 'string' ? Buffer.from(value, 'base64').toString() : value;

for (const [name, play] of Object.entries(SCENARIOS)) {
  (recordedNames().includes(name) ? test.skip : test)(name, async () => {
    const stack = await startStack(name);
    const played = await play(stack, chain);
    await stack.settled();
    const { workflowId, runId } =
      typeof played === 'string' ? { workflowId: played, runId: undefined } : played;
    const history = await stack.temporal.workflow.getHandle(workflowId, runId).fetchHistory();
    const { events } = JSON.parse(historyToJSON(history), anonymous);

    const text = JSON.stringify(events, withPayloadsDecoded);
    const unwanted = [`@${hostname()}`, process.cwd(), '_secret_', 'whsec_', '127.0.0.1'];
    expect(unwanted.filter((part) => text.includes(part))).toEqual([]);
    writeRecording(name, { workflowId, events });
  });
}
