import { insertEvents } from '../../billing/wallet/announcing/events.store.js';
import { sql } from '../../platform/database/sql.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../platform/time.js';
import { useStack } from '../support/stack.js';
import { TimeSkippingStack } from '../support/time-skipping-stack.js';
import { eventually, times } from '../support/wait.js';
import { Mailbox, reader } from './mailbox.js';
import { eventOf, startReceiver, status } from './receiver.js';

const mailbox = new Mailbox();
const env = { SMTP_URL: '' };
beforeAll(async () => {
  await mailbox.start();
  env.SMTP_URL = mailbox.url;
});
const stack = new TimeSkippingStack();
useStack({ env }, stack);
afterAll(() => mailbox.stop());

const signedAt = ({ headers }) => Number(headers['webhook-timestamp']) * 1000;

/** Skips from each attempt to the next, which the workflow's own timer has to make. */
async function untilGivenUp(nextAttempt: () => Promise<Date | null>) {
  for (;;) {
    const at = await eventually(async () => {
      const next = await nextAttempt();
      if (next) expect(next > stack.clock.now()).toBe(true);
      return next;
    });
    if (!at) return;
    await stack.skip(at.getTime() - stack.clock.now().getTime());
  }
}

test('a webhook is tried at growing gaps for three days, under one id, and can be resent after that', async () => {
  const acme = await stack.organization();
  const receiver = await startReceiver(stack, { organization_id: acme.id }, status(500));
  await acme.grant(5000);
  await receiver.untilDeliveries({ response_status: 500 });
  // A signature's time is in whole seconds, and all the skipped days can pass within one.
  const firstSignedAt = signedAt(receiver.requests[0]);
  await eventually(() => expect(Date.now()).toBeGreaterThanOrEqual(firstSignedAt + 1000));
  await untilGivenUp(async () => {
    const [{ next_attempt_at: at }] = await receiver.deliveries();
    return at && new Date(at);
  });

  const [event] = await acme.events();
  const hours = receiver.requests.map(({ at }) => (at.getTime() - Date.parse(event.created_at)) / HOUR_MS);
  const expected = [0, 0, 0.02, 0.1, 0.6, 2.6, 7.6, 19.6, 31.6, 43.6, 55.6, 67.6, 72];
  expect(hours).toEqual(expected.map((hour) => expect.closeTo(hour, 1)));
  expect(new Set(receiver.requests.map(({ headers }) => headers['webhook-id']))).toEqual(new Set([event.id]));
  // Each attempt is signed anew, at the real time, however far the product's clock has moved.
  expect(signedAt(receiver.requests.at(-1))).toBeGreaterThan(firstSignedAt);
  expect(signedAt(receiver.requests.at(-1))).toBeLessThanOrEqual(Date.now());
  await receiver.untilDeliveries({ status: 'failed', attempts: 13 });

  receiver.answer = status(200);
  await stack.admin.ok('POST', `/v1/events/${event.id}/resend`);
  await receiver.untilDeliveries({ status: 'failed' }, { status: 'succeeded', attempts: 1 });
  await receiver.close();
});

test("a dead endpoint's backlog is dropped once it is three days old, without a request for each", async () => {
  const acme = await stack.organization();
  const receiver = await startReceiver(stack, { organization_id: acme.id }, status(500));
  const createdAt = new Date(stack.clock.now().getTime() - 3 * DAY_MS);
  await stack.billing.db.query(insertEvents(times(1000, () => eventOf(acme, createdAt))));

  const pending = `/v1/webhook-deliveries?endpoint_id=${receiver.id}&status=pending&limit=1`;
  await eventually(async () => expect((await stack.admin.ok('GET', pending)).data).toEqual([]));
  expect(receiver.requests.length).toBeLessThanOrEqual(200);
  await receiver.close();
});

test("a dead endpoint's workflow starts a new history before the old one is long", async () => {
  const acme = await stack.organization();
  const receiver = await startReceiver(stack, { organization_id: acme.id }, status(500));
  const inMinutes = (minutes: number) => new Date(stack.clock.now().getTime() + minutes * MINUTE_MS);
  await stack.billing.db.query(insertEvents(times(30, (index) => eventOf(acme, inMinutes(index * 1.3)))));
  await eventually(() => expect(receiver.requests).not.toEqual([]));
  await stack.skip(HOUR_MS);

  const history = async (runId?: string) =>
    (await stack.temporal.workflow.getHandle(`webhooks/${receiver.id}`, runId).fetchHistory()).events;
  const [start] = await history();
  const earlier = await history(start.workflowExecutionStartedEventAttributes.continuedExecutionRunId);
  expect(earlier.at(-1).workflowExecutionContinuedAsNewEventAttributes).toBeTruthy();
  expect(earlier.length).toBeLessThan(1050);
  await receiver.close();
});

test('a challenge is mailed, then two reminders, then its end together with the pause', async () => {
  const acme = await reader(stack, mailbox, { balance: 1100, behaves: 'pm_card_authenticationRequired' });
  await acme.enableAutoreload({ threshold_cents: 1000, amount_cents: 2000 });
  await acme.debit(200);

  const subjects = ['Confirm your payment of €20.00'];
  await acme.untilMail(...subjects);
  for (const next of [
    'Reminder: confirm your payment of €20.00',
    'Last reminder: confirm your payment of €20.00',
    'Your payment of €20.00 failed, and auto-reload is paused',
  ]) {
    await stack.pass(DAY_MS + MINUTE_MS);
    subjects.push(next);
    await acme.untilMail(...subjects);
  }
  expect(mailbox.of(acme.email).at(-1).text).toContain('not confirmed with your bank in time');
});

test('a mail that the server keeps putting off is given up after three days', async () => {
  const acme = await reader(stack, mailbox, { balance: 1100 });
  mailbox.obstacles.set(acme.email, 451);
  const start = stack.clock.now().getTime();
  await acme.debit(200);
  await untilGivenUp(async () => {
    const mail = await stack.billing.db.one<{ nextAttemptAt: Date; attempts: number }>(sql`
      select next_attempt_at, attempts from mails where organization_id = ${acme.id}`);
    expect(mailbox.knocks.filter((address) => address === acme.email)).toHaveLength(mail.attempts);
    return mail.nextAttemptAt;
  });

  await acme.untilQueue({ status: 'failed', attempts: 13 });
  expect((stack.clock.now().getTime() - start) / HOUR_MS).toBeCloseTo(72, 1);
});
