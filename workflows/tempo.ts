import { condition, continueAsNew, setCurrentDetails, setHandler, sleep } from '@temporalio/workflow';
import { labelled } from './activities.js';
import { lookAgainSignal } from './contract.js';
import { historyIsLong } from './lifecycle.js';

const MINUTE_MS = 60_000;
/** Seconds between looks at a transfer that is on its way. One that takes longer is left to the next cycle. */
const LOOKS = [1, 2, 5, 15, 30];

/** Runs `round` now, then every `gapMs` and on the signal `lookAgain`, until it returns false. */
async function every(gapMs: number, round: () => Promise<boolean>): Promise<void> {
  let isAsked = false;
  setHandler(lookAgainSignal, () => {
    isAsked = true;
  });
  for (;;) {
    isAsked = false;
    const dueAt = Date.now() + gapMs;
    if (!(await round())) return;
    await condition(() => isAsked, Math.max(1, dueAt - Date.now()), { summary: 'Until the next round' });
    if (historyIsLong()) await continueAsNew();
  }
}

/** Each minute: settles what payers have spent, closes idle channels, and answers requests to close. */
export function tempoChannels(): Promise<void> {
  return every(MINUTE_MS, async () => {
    const tended = await labelled('Settle and close channels').tendChannels();
    if (!tended) return false;
    const { open, settled, closed, failed } = tended;
    setCurrentDetails(
      `Last round: ${open} left open, ${settled} settled, ${closed} closed, ${failed} failed.`,
    );
    return true;
  });
}

async function payOut(providerId: string): Promise<string> {
  const send = (): Promise<string> => labelled(`Send the payout of ${providerId}`).sendPayout(providerId);
  // One from an earlier cycle comes first. If it has expired, its amount is in the new one.
  await send();
  await labelled(`Sign a payout for ${providerId}`).signPayout(providerId);
  let progress = await send();
  for (const seconds of LOOKS) {
    if (progress !== 'pending') break;
    await sleep(seconds * 1000);
    progress = await send();
  }
  return progress;
}

/** Every 15 minutes: pays each provider its earnings on the Tempo rail. */
export function tempoPayouts(): Promise<void> {
  return every(15 * MINUTE_MS, async () => {
    const providerIds = await labelled('Find the providers to pay').findProvidersToPay();
    if (!providerIds) return false;
    const lines = [];
    // In turn, so that each transfer is tried against the balance that the one before left.
    for (const providerId of providerIds) lines.push(`- ${providerId}: ${await payOut(providerId)}`);
    setCurrentDetails(
      lines.length > 0 ? `Last cycle:\n\n${lines.join('\n')}` : 'Nobody was due in the last cycle.',
    );
    return true;
  });
}
