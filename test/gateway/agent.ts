import { sessionManager } from 'mppx/client';
import type { Stack } from '../support/stack.js';
import type { TestChain } from './chain.js';
import { MESSAGES } from './provider.js';

/** An account on the chain, paying through the unmodified mppx client. */
export async function startAgent(
  chain: TestChain,
  stack: Stack,
  options: { maxDeposit?: string; fetch?: typeof fetch; funds?: string } = {},
) {
  const { funds = '10', ...rest } = options;
  const { client, address } = await chain.account(funds);
  const session = sessionManager({ account: client.account, client, maxDeposit: '1', ...rest });
  const url = `${stack.admin.url}/v1/chat/completions`;
  const post = (body: object) => ({
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ messages: MESSAGES, ...body }),
  });
  return {
    client,
    address,
    session,
    url,
    post,
    ask: (body: object) => session.fetch(url, post(body)),
    /** Reads a stream to its end. */
    async stream(body: object) {
      const heard = { words: 0, last: '', receipt: undefined };
      const onReceipt = (receipt) => (heard.receipt = receipt);
      for await (const data of await session.sse(url, { ...post({ ...body, stream: true }), onReceipt })) {
        if (data.includes('"content"')) heard.words += 1;
        heard.last = data;
      }
      return heard;
    },
  };
}
