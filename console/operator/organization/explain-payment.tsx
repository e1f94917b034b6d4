import type { ReactNode } from 'react';
import { formatCard } from '../../lib/format.js';
import { useMoney } from '../../lib/money.js';
import type { Payment } from '../../lib/shapes.js';
import { Facts } from '../../ui/display.js';
import { ForAdmin, WorkflowLink } from '../installation.js';
import { RefundButton } from './actions.js';

const CAUSES: Record<Payment['kind'], string> = {
  checkout: 'Someone bought credit through Checkout.',
  topup: 'Someone bought credit in your own payment form.',
  reload: 'Someone asked for the saved card to be charged.',
  autoreload:
    'Auto-reload charged the saved card, because what was available had fallen below its threshold.',
  postpaid: 'Post-paid debt was collected from the saved card.',
  invoice: 'The debt of a period was invoiced.',
  card_hold: 'An amount was held on the saved card.',
  card_check: 'A new card was checked with a small hold, which is released at once.',
};

export function ExplainPayment({ payment }: { payment: Payment }): ReactNode {
  const money = useMoney();
  const { error, amount_cents: amount, refunded_cents: refunded } = payment;
  const ifAny = (cents: number): ReactNode => cents > 0 && money.format(cents);
  return (
    <>
      <p>
        {CAUSES[payment.kind]} <strong>{money.format(payment.available_before_cents)}</strong> was available
        at the time.
      </p>
      <Facts
        of={{
          Problem: error && `${error.message} (${error.decline_code ?? error.code})`,
          Card: payment.last4 && formatCard(payment),
          Tax: ifAny(payment.tax_cents),
          Bonus: ifAny(payment.bonus_cents),
          Refunded: ifAny(refunded),
          'Link for the payer': payment.authenticate_url && <code>{payment.authenticate_url}</code>,
          'At Stripe': payment.payment_intent_id && <code>{payment.payment_intent_id}</code>,
          Workflow: <WorkflowLink id={`payment/${payment.id}`} />,
        }}
      />
      {payment.status === 'succeeded' && refunded < amount && (
        <ForAdmin>
          <div>
            <RefundButton payment={payment} />
          </div>
        </ForAdmin>
      )}
    </>
  );
}
