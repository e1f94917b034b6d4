import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { newId } from '../../platform/ids.js';
import type { Stack } from '../support/stack.js';
import { eventually } from '../support/wait.js';

type Answer = (response: ServerResponse) => void;

export const status =
  (code: number, headers = {}): Answer =>
  (response) =>
    response.writeHead(code, headers).end();
export const silence: Answer = () => undefined;
export const hangUp: Answer = (response) => response.destroy();

export const eventOf = (organization: { id: string }, createdAt = new Date()) => ({
  id: newId('evt'),
  type: 'credit.added' as const,
  organizationId: organization.id,
  data: {},
  createdAt,
});

/** An operator's server on loopback, registered as an endpoint. */
export async function startReceiver(stack: Stack, fields: object, answer = status(200)) {
  const requests: { path: string; headers: IncomingHttpHeaders; body: string; at: Date }[] = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    requests.push({ path: request.url!, headers: request.headers, body, at: stack.clock.now() });
    receiver.answer(response);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook`;
  const { id, secret } = await stack.admin.ok('POST', '/v1/webhook-endpoints', { url, ...fields });
  const receiver = {
    id,
    url,
    secret,
    requests,
    answer,
    events: () => requests.map((request) => JSON.parse(request.body)),
    deliveries: () => stack.admin.all(`/v1/webhook-deliveries?endpoint_id=${id}`),
    untilRequests: (count: number) => eventually(() => expect(requests).toHaveLength(count)),
    /** Waits until its deliveries, oldest first, match these. */
    untilDeliveries: (...expected: object[]) =>
      eventually(async () => expect(await receiver.deliveries()).toMatchObject(expected)),
    /** The endpoint goes first, so that nothing is sent to a port that another server may take. */
    async close() {
      await stack.admin.delete(`/v1/webhook-endpoints/${id}`);
      receiver.answer = hangUp;
      server.closeAllConnections();
    },
  };
  server.unref();
  return receiver;
}
