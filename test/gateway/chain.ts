// An offline Tempo: Anvil, a stand-in for the escrow, and a proxy on loopback that is everyone's RPC address.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { Session } from 'mppx/tempo';
import { decodeFunctionData, encodeFunctionData, keccak256, maxUint256, pad, parseUnits, toHex } from 'viem';
import { generatePrivateKey, mnemonicToAccount } from 'viem/accounts';
import { readContract, sendTransaction, waitForTransactionReceipt } from 'viem/actions';
import { Abis, Transaction } from 'viem/tempo';
import { listen } from '../../api/server.js';
import { startService } from '../../cli/local/child.js';
import { freePort, isListening, LOOPBACK, retryIfPortTaken } from '../../cli/local/ports.js';
import { createChainClient } from '../../gateway/tempo/chain.js';

const { Channel, Constants, escrowAbi } = Session.Precompile;
export const ESCROW = Constants.tip20ChannelEscrow;
const TOKEN = '0x20c0000000000000000000000000000000000000';
const CHAIN_ID = 1337;
/** Anvil funds the accounts of this well-known phrase. */
const FAUCET_KEY = toHex(mnemonicToAccount(`${'test '.repeat(11)}junk`).getHdKey().privateKey!);
/** Anvil estimates an opening before the proxy has written its hash, and so too low. */
const EXTRA_GAS = 500_000n;
const require = createRequire(import.meta.url);

function compileEscrow() {
  const input = {
    language: 'Solidity',
    sources: { escrow: { content: readFileSync(new URL('escrow.sol', import.meta.url), 'utf8') } },
    settings: {
      outputSelection: { escrow: { Escrow: ['evm.deployedBytecode.object'] } },
    },
  };
  // In a process of its own, which takes the compiler's memory with it.
  const script = `process.stdout.write(require(${JSON.stringify(require.resolve('solc'))}).compile(process.argv[1]))`;
  const output = JSON.parse(execFileSync(process.execPath, ['-e', script, JSON.stringify(input)]).toString());
  if (!output.contracts) throw new Error(JSON.stringify(output.errors));
  return `0x${output.contracts.escrow.Escrow.evm.deployedBytecode.object}`;
}

function anvilPath() {
  const name = `@foundry-rs/anvil-${process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}`;
  return join(dirname(require.resolve(`${name}/package.json`)), 'bin', 'anvil');
}

type Call = { method: string; params: unknown[] };

export class TestChain {
  rpcUrl = '';
  /** Stands between the callers and Anvil, to lose, hold or fail a call. `forward` passes it on. */
  intercept?: (call: Call, forward: () => Promise<object>) => Promise<object>;
  private anvilUrl = '';
  private readonly stops: (() => unknown)[] = [];

  async start() {
    const folder = mkdtempSync(join(tmpdir(), 'cistern-anvil-'));
    this.stops.unshift(() => rmSync(folder, { recursive: true }));
    const anvil = await retryIfPortTaken(async () => {
      const port = await freePort();
      this.anvilUrl = `http://${LOOPBACK}:${port}`;
      const args = `--network tempo --hardfork T4 --chain-id ${CHAIN_ID} --host ${LOOPBACK} --port ${port}`;
      const isReady = () => isListening(port);
      return startService({ name: 'anvil', folder, program: anvilPath(), args: args.split(' '), isReady });
    });
    this.stops.unshift(() => anvil.stop());
    await this.call('anvil_setCode', ESCROW, compileEscrow());

    const proxy = await listen(
      async (request, response) => {
        const call = (await json(request)) as Call;
        const forward = () => this.forward(call);
        await (this.intercept?.(call, forward) ?? forward()).then(
          (answer) => response.setHeader('content-type', 'application/json').end(JSON.stringify(answer)),
          () => response.destroy(),
        );
      },
      LOOPBACK,
      0,
    );
    this.stops.unshift(() => proxy.stop());
    this.rpcUrl = `http://${LOOPBACK}:${proxy.port}/rpc-key-in-the-path`;
  }

  async stop() {
    for (const stop of this.stops.splice(0)) await stop();
  }

  /** Straight to Anvil. */
  async call(method: string, ...params: unknown[]) {
    const { result, error } = await this.post({ jsonrpc: '2.0', id: 1, method, params });
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  private async post(body: object) {
    const headers = { 'content-type': 'application/json' };
    return (await fetch(this.anvilUrl, { method: 'POST', headers, body: JSON.stringify(body) })).json();
  }

  private async forward(call: Call) {
    if (call.method.startsWith('eth_sendRawTransaction')) await this.writeNonceHash(call.params[0]);
    const answer = await this.post(call);
    const more = (gas: string) => toHex(BigInt(gas) + EXTRA_GAS);
    if (answer.result && call.method === 'eth_estimateGas') answer.result = more(answer.result);
    if (answer.result && call.method === 'eth_fillTransaction')
      answer.result.tx.gas = more(answer.result.tx.gas);
    return answer;
  }

  private async writeNonceHash(signed) {
    const transaction = Transaction.deserialize(signed);
    for (const { to, data } of transaction.calls ?? []) {
      const called = to === ESCROW && decodeFunctionData({ abi: escrowAbi, data });
      if (!called || called.functionName !== 'open') continue;
      const hash = Channel.computeExpiringNonceHash(transaction, { sender: transaction.from });
      await this.call(
        'anvil_setStorageAt',
        ESCROW,
        keccak256(`${called.args[4]}${pad('0x0').slice(2)}`),
        hash,
      );
    }
  }

  private clientOf = (privateKey) =>
    createChainClient({ rpcUrl: this.rpcUrl, chainId: CHAIN_ID, token: TOKEN, privateKey });

  private async useToken(client, functionName: string, ...args: unknown[]) {
    const data = encodeFunctionData({ abi: Abis.tip20, functionName, args });
    await this.mined(await sendTransaction(client, { calls: [{ to: TOKEN, data }] }));
  }

  async mined(hash) {
    const receipt = await waitForTransactionReceipt(this.clientOf(FAUCET_KEY), { hash });
    expect(receipt.status).toBe('success');
  }

  /** With an ordinary nonce: one that expires is of no use once the chain's clock has been moved. */
  async withdraw(client, descriptor: object) {
    const data = encodeFunctionData({ abi: escrowAbi, functionName: 'withdraw', args: [descriptor] });
    await this.mined(await sendTransaction(client, { calls: [{ to: ESCROW, data }] }));
  }

  fund = (address: string, dollars: string) =>
    this.useToken(this.clientOf(FAUCET_KEY), 'transfer', address, parseUnits(dollars, 6));

  /** A new account that can open channels. The real escrow needs no approval. */
  async account(dollars: string) {
    const privateKey = generatePrivateKey();
    const client = this.clientOf(privateKey);
    await this.fund(client.account.address, dollars);
    await this.useToken(client, 'approve', ESCROW, maxUint256);
    const variables = {
      TEMPO_RPC_URL: this.rpcUrl,
      TEMPO_CHAIN_ID: String(CHAIN_ID),
      TEMPO_TOKEN: TOKEN,
      TEMPO_PRIVATE_KEY: privateKey,
    };
    return { client, address: client.account.address, variables };
  }

  /** In the token's units, a million to the dollar. */
  async balanceOf(address: string) {
    const call = { address: TOKEN, abi: Abis.tip20, functionName: 'balanceOf', args: [address] };
    return Number(await readContract(this.clientOf(FAUCET_KEY), call));
  }

  /** The amounts of the token's transfers, oldest first. They leave out the chain's fees. */
  async transfers(from: string, to: string) {
    const topics = [keccak256(toHex('Transfer(address,address,uint256)')), pad(from), pad(to)];
    const logs = await this.call('eth_getLogs', { address: TOKEN, fromBlock: '0x0', topics });
    return logs.map((log) => Number(log.data));
  }
}
