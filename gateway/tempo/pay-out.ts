// A payout is signed, stored, and only then sent, as often as it takes. Each provider's transfers have a
// sequence of nonces of their own, so the chain takes a transfer once, and one that is stuck delays no other.
import {
  type Address,
  encodeFunctionData,
  keccak256,
  stringToHex,
  TransactionReceiptNotFoundError,
} from 'viem';
import {
  getBlock,
  getTransactionReceipt,
  prepareTransactionRequest,
  readContract,
  sendRawTransaction,
  signTransaction,
} from 'viem/actions';
import { Abis, Addresses } from 'viem/tempo';
import type { Billing } from '../../billing/billing.js';
import { newId } from '../../platform/ids.js';
import { SECOND_MS } from '../../platform/time.js';
import {
  LEAST_CHAIN_PAYOUT,
  payableIn,
  type PayoutStatus,
  type Transfer,
} from '../earnings/earning.rules.js';
import { readStanding } from '../earnings/earnings.store.js';
import { closePayout, findPendingPayout, insertPayout } from '../earnings/payouts.store.js';
import { toUsd, unitsWithin } from '../price.rules.js';
import { findProvider, lockProvider } from '../providers/providers.store.js';
import type { ChainClient } from './chain.js';

export type PayoutProgress = PayoutStatus | 'none';

/** Short enough to stay clear of the keys that Tempo reserves. */
const nonceKeyOf = (providerId: string): bigint => BigInt(keccak256(stringToHex(providerId)).slice(0, 34));

async function nextNonce(
  client: ChainClient,
  from: Address,
  providerId: string,
  blockNumber?: bigint,
): Promise<number> {
  const call = { address: Addresses.nonceManager, abi: Abis.nonce, functionName: 'getNonce' } as const;
  return Number(await readContract(client, { ...call, args: [from, nonceKeyOf(providerId)], blockNumber }));
}

/** Stores a transfer of all that the provider is owed, if it is enough and none is under way. */
export async function signPayout(
  { db, clock }: Billing,
  client: ChainClient,
  token: Address,
  providerId: string,
  validForMs: number,
): Promise<void> {
  const to = (await findProvider(db, providerId))?.payoutAddress as Address | null | undefined;
  const standing = await readStanding(db, providerId, 'tempo');
  const units = unitsWithin(payableIn(standing));
  const amount = toUsd(units);
  if (!to || standing.pending > 0n || amount < LEAST_CHAIN_PAYOUT) return;

  const id = newId('po');
  const from = client.account.address;
  const nonce = await nextNonce(client, from, providerId);
  const validBefore = Math.ceil((Date.now() + validForMs) / SECOND_MS);
  const args = [to.toLowerCase() as Address, units, stringToHex(id, { size: 32 })] as const;
  const calls = [
    { to: token, data: encodeFunctionData({ abi: Abis.tip20, functionName: 'transferWithMemo', args }) },
  ];
  // The node tries the transfer here, so one that the platform cannot afford is never signed.
  const request = { calls, nonceKey: nonceKeyOf(providerId), nonce, validBefore, feeToken: token };
  const signed = await signTransaction(client, await prepareTransactionRequest(client, request));
  const transfer: Transfer = { from, to, nonce, validBefore, hash: keccak256(signed), signed };

  await db.transaction(async (tx) => {
    const provider = await lockProvider(tx, providerId);
    const now = await readStanding(tx, providerId, 'tempo');
    if (provider?.payoutAddress !== to || now.pending > 0n || payableIn(now) < amount) return;
    const open = { status: 'pending', reference: null, createdAt: clock.now(), closedAt: null } as const;
    tx.atCommit(insertPayout({ id, providerId, rail: 'tempo', amount, transfer, ...open }));
  });
}

async function lookUp(client: ChainClient, providerId: string, transfer: Transfer): Promise<PayoutStatus> {
  const receipt = await getTransactionReceipt(client, { hash: transfer.hash }).catch((error: unknown) => {
    if (!(error instanceof TransactionReceiptNotFoundError)) throw error;
  });
  if (receipt) return receipt.status === 'success' ? 'paid' : 'reverted';
  // A missing receipt proves nothing. A block past the deadline in which the nonce is still unused does.
  const block = await getBlock(client);
  if (block.timestamp <= transfer.validBefore) return 'pending';
  return (await nextNonce(client, transfer.from, providerId, block.number)) <= transfer.nonce
    ? 'expired'
    : 'pending';
}

/** Sends the provider's pending transfer unless its fate is known, and records that fate once it is. */
export async function sendPayout(
  { db, clock, log }: Billing,
  client: ChainClient,
  providerId: string,
): Promise<PayoutProgress> {
  const payout = await findPendingPayout(db, providerId);
  if (!payout) return 'none';
  let status = await lookUp(client, providerId, payout.transfer);
  if (status === 'pending') {
    // A refusal settles nothing: the node may have these bytes already.
    await sendRawTransaction(client, { serializedTransaction: payout.transfer.signed }).catch(
      (err: unknown) => log.warn({ err, payout: payout.id }, 'The node did not take a payout'),
    );
    status = await lookUp(client, providerId, payout.transfer);
  }
  if (status !== 'pending') await db.query(closePayout(payout.id, status, clock.now()));
  return status;
}
