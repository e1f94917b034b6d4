import { z } from 'zod';
import type { Billing } from '../../billing/billing.js';
import * as field from '../../billing/kernel/fields.js';
import { isRefusal, orThrow } from '../../billing/kernel/refusal.js';
import { DebitRequest, KeyedDebit } from '../../billing/ledger/commands/debit.rules.js';
import { PostedEntryView } from '../../billing/ledger/entry.view.js';
import { checkBeforeSignalling, postPastUsage } from '../../billing/spending/post-signalled-debits.js';
import { debit } from '../../billing/spending/spend.js';
import { stringifyWithDecimals } from '../../platform/decimal.js';
import { batchOf, batchResultsOf, runBatch } from '../batch.js';
import { answer, Reply } from '../reply.js';
import { BILLING, OPERATOR_SPEND, route } from '../route.js';

const BatchedDebit = KeyedDebit.safeExtend({ organization_id: field.identifier });
const CompiledDebit = z.compile(BatchedDebit);

function debitInBatch(billing: Billing, item: unknown): ReturnType<typeof debit> {
  const checked = field.check(CompiledDebit, item, 'debit');
  return isRefusal(checked) ? Promise.resolve(checked) : debit(billing, checked.organization_id, checked);
}

export const debitRoutes = [
  route({
    name: 'createDebit',
    method: 'post',
    path: `${BILLING}/debits`,
    summary: 'Spend from the wallet. With `Prefer: respond-async`, queue usage that has already happened',
    access: OPERATOR_SPEND,
    requiresIdempotencyKey: true,
    body: DebitRequest,
    status: 201,
    response: PostedEntryView,
    accepted: z.object({ accepted: z.literal(true), idempotency_key: z.string() }),
    async handle({ billing, workflows, organizationId, body, idempotencyKey = '', request }) {
      const keyed = Object.assign(body, { idempotency_key: idempotencyKey });
      if (!/\brespond-async\b/i.test(request.get('prefer') ?? ''))
        return answer(await debit(billing, organizationId, keyed));

      const earlier = await checkBeforeSignalling(billing, organizationId, keyed);
      if (earlier) return answer(earlier);
      const { wait_seconds, allow_overdraft, ...signal } = keyed;
      const isSignalled = await workflows.offerDebit(
        organizationId,
        JSON.parse(stringifyWithDecimals(signal)) as object,
      );
      if (!isSignalled) orThrow(await postPastUsage(billing, organizationId, keyed));
      return new Reply({ accepted: true as const, idempotency_key: idempotencyKey }, { status: 202 });
    },
  }),
  route({
    name: 'createDebitBatch',
    method: 'post',
    path: '/v1/debits/batch',
    summary: 'Up to 1,000 debits across organizations. Each stands alone',
    access: OPERATOR_SPEND,
    body: z.strictObject({ debits: batchOf(z.unknown()) }),
    documentedBody: z.strictObject({ debits: batchOf(BatchedDebit) }),
    response: batchResultsOf(PostedEntryView),
    handle: ({ billing, body }) =>
      runBatch(
        billing.log,
        body.debits.map((item) => debitInBatch(billing, item)),
      ),
  }),
];
