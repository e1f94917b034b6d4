import type { Store } from 'mppx';
import { Session } from 'mppx/tempo';
import pLimit from 'p-limit';
import { getAbiItem } from 'viem';
import { getBlockNumber, getLogs } from 'viem/actions';
import type { Billing } from '../../billing/billing.js';
import { formatDecimal, max } from '../../platform/decimal.js';
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../../platform/time.js';
import { findOpenOn, sumOpenOn } from '../completions/completions.store.js';
import { toUsd, type Units } from '../price.rules.js';
import type { ChainClient } from './chain.js';
import type { Channel, ChannelState } from './channel.rules.js';
import { findOpenChannels, lockChannel, saveChannel } from './channels.store.js';
import { chargeChannel } from './charge-channel.js';

const { Chain, escrowAbi } = Session.Precompile;
type OnChain = Session.Precompile.Chain.ChannelState;

/** A channel that has not been used for this long is closed, and its payer refunded. */
const IDLE_MS = HOUR_MS;
const SETTLE_EVERY_MS = 5 * MINUTE_MS;
/** One cent. The fee of a smaller settlement could exceed it, so that waits for the close. */
const LEAST_SETTLEMENT: Units = 10_000n;
/** A payer can withdraw 15 minutes after asking to close. Their completions get this much of that to end. */
const CLOSE_GRACE_MS = 5 * MINUTE_MS;
/** By now a close that was sent has landed or expired. */
const CLOSE_SENT_MS = MINUTE_MS;
const CLOSE_VALID_SECONDS = 25;
const BATCH = 50;
const LOG_RANGE = 100_000n;
const LOG_RANGES = 20n;

interface Parts {
  billing: Billing;
  client: ChainClient;
  store: Store.AtomicStore;
}

type Outcome = 'open' | 'settled' | 'closed' | 'failed';
export type Tended = Record<Outcome, number>;

/** Changes the stored state under the row's lock. Returns it, with the number of completions under way. */
function change(
  { db }: Billing,
  id: string,
  changes: (state: ChannelState) => Partial<ChannelState>,
): Promise<{ state: ChannelState; busy: number }> {
  return db.transaction(async (tx) => {
    const [channel, open] = await Promise.all([lockChannel(tx, id), sumOpenOn(tx, id)]);
    if (!channel) throw new Error(`There is no channel ${id}`);
    const state = { ...channel.state, ...changes(channel.state) };
    tx.atCommit(saveChannel({ ...channel, state }));
    return { state, busy: open.count };
  });
}

async function recordClosed(billing: Billing, id: string, collected: Units): Promise<Outcome> {
  const closed = { finalized: true, deposit: 0n, closeRequestedAt: 0n, settledOnChain: collected };
  const { state } = await change(billing, id, () => closed);
  if (collected < state.spent) {
    const lost = formatDecimal(toUsd(state.spent - collected));
    billing.log.error(
      { channel: id, lost_usd: lost },
      'A payer withdrew a deposit before all their spend was collected',
    );
  }
  return 'closed';
}

/** The channel has left the escrow: the payer withdrew, or we closed it and never learned so. */
async function findClose({ billing, client }: Parts, { id, state }: Channel): Promise<Outcome> {
  const latest = await getBlockNumber(client, { cacheTime: 0 });
  const event = getAbiItem({ abi: escrowAbi, name: 'ChannelClosed' });
  for (let toBlock = latest; toBlock > max(-1n, latest - LOG_RANGE * LOG_RANGES); toBlock -= LOG_RANGE) {
    const fromBlock = max(0n, toBlock - LOG_RANGE + 1n);
    const filter = { address: state.escrowContract, event, args: { channelId: id }, fromBlock, toBlock };
    const [closed] = await getLogs(client, { ...filter, strict: true });
    if (closed) return recordClosed(billing, id, closed.args.settledToPayee);
  }
  throw new Error('The node knows neither the channel nor its close');
}

/** Collects exactly what was spent, and refunds the rest. */
async function close({ billing, client }: Parts, { id }: Channel, onChain: OnChain): Promise<Outcome> {
  const nowSeconds = Math.floor(Date.now() / SECOND_MS);
  const { state, busy } = await change(billing, id, () => ({
    closeRequestedAt: BigInt(onChain.closeRequestedAt || nowSeconds),
  }));
  // From here on nothing more is set aside, so what is spent is final once these completions have ended.
  if (busy > 0) {
    if (billing.clock.now().getTime() - Number(state.closeRequestedAt) * SECOND_MS < CLOSE_GRACE_MS)
      return 'open';
    for (const { ref, bill } of await findOpenOn(billing.db, id))
      await chargeChannel(billing, id, ref.id, bill);
  }
  const { descriptor, highestVoucher, spent, escrowContract, token } = (await change(billing, id, () => ({})))
    .state;
  if (!highestVoucher) throw new Error('The channel has no voucher');
  const capture = max(spent, onChain.settled);
  const { cumulativeAmount, signature } = highestVoucher;
  const hash = await Chain.closeOnChain(
    client,
    descriptor,
    cumulativeAmount,
    capture,
    signature,
    escrowContract,
    {
      account: client.account,
      feeToken: token,
      validBefore: nowSeconds + CLOSE_VALID_SECONDS,
    },
  );
  await Chain.waitForSuccessfulReceipt(client, hash);
  return recordClosed(billing, id, capture);
}

async function tend(parts: Parts, channel: Channel, onChain: OnChain): Promise<Outcome> {
  const { billing, client, store } = parts;
  const { id, state, usedAt } = channel;
  const sinceMs = (time: number): number => billing.clock.now().getTime() - time;
  if (onChain.deposit === 0n) return findClose(parts, channel);
  if (onChain.closeRequestedAt !== 0) return close(parts, channel, onChain);
  if (state.closeRequestedAt !== 0n)
    return sinceMs(Number(state.closeRequestedAt) * SECOND_MS) < CLOSE_SENT_MS
      ? 'open'
      : close(parts, channel, onChain);
  if (sinceMs(usedAt.getTime()) >= IDLE_MS) return close(parts, channel, onChain);

  // A settlement landed, and its process died before recording it.
  if (onChain.settled > state.settledOnChain)
    await change(billing, id, ({ settledOnChain }) => ({
      settledOnChain: max(settledOnChain, onChain.settled),
    }));
  const voucher = Session.Server.resolveSettleableVoucher(state);
  const isWorthIt = voucher !== null && voucher.cumulativeAmount - onChain.settled >= LEAST_SETTLEMENT;
  if (!isWorthIt || sinceMs(Date.parse(state.lastSettlementAt ?? state.createdAt)) < SETTLE_EVERY_MS)
    return 'open';
  await Session.Server.settle(store, client, id, { account: client.account, feeToken: state.token });
  return 'settled';
}

/** Compares every open channel with the chain, and settles or closes it if that is due. One that fails stops no other. */
export async function tendChannels(parts: Parts): Promise<Tended> {
  const { billing, client } = parts;
  const tended: Tended = { open: 0, settled: 0, closed: 0, failed: 0 };
  const limit = pLimit(8);
  for (let afterId = ''; ;) {
    const channels = await findOpenChannels(billing.db, afterId, BATCH);
    if (channels.length === 0) return tended;
    const states = await Chain.getChannelStatesBatch(
      client,
      channels.map(({ id }) => id),
    );
    const tendOne = async (channel: Channel, onChain: OnChain | undefined): Promise<void> => {
      try {
        if (!onChain) throw new Error('The node did not report the channel');
        const outcome = await tend(parts, channel, onChain);
        tended[outcome] += 1;
      } catch (err) {
        billing.log.warn(
          { err, channel: channel.id },
          'A channel could not be settled or closed, and will be tried again',
        );
        tended.failed += 1;
      }
    };
    await Promise.all(channels.map((channel, index) => limit(tendOne, channel, states[index])));
    afterId = channels.at(-1)?.id ?? '';
  }
}
