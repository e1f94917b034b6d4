import type Stripe from 'stripe';
import { invalid } from '../http/errors.js';
import { pageFilteredBy } from '../http/lists.js';
import { noParams, Resource } from '../http/route.js';
import type { Account } from '../state/account.js';
import { newId } from '../state/ids.js';
import { recordMovement } from './balance.js';
import { capturedChargeOf, listingByCharge } from './charges.js';
import { DAY } from './durations.js';

type Dispute = Stripe.Dispute;

const DISPUTE_FEE = 1500;
const NO_EVIDENCE: Dispute['evidence'] = {
  access_activity_log: null,
  appeal: null,
  billing_address: null,
  cancellation_policy: null,
  cancellation_policy_disclosure: null,
  cancellation_rebuttal: null,
  customer_communication: null,
  customer_email_address: null,
  customer_name: null,
  customer_purchase_ip: null,
  customer_signature: null,
  duplicate_charge_documentation: null,
  duplicate_charge_explanation: null,
  duplicate_charge_id: null,
  enhanced_evidence: {},
  product_description: null,
  receipt: null,
  refund_policy: null,
  refund_policy_disclosure: null,
  refund_refusal_explanation: null,
  service_date: null,
  service_documentation: null,
  shipping_address: null,
  shipping_carrier: null,
  shipping_date: null,
  shipping_documentation: null,
  shipping_tracking_number: null,
  uncategorized_file: null,
  uncategorized_text: null,
};

/** An inquiry withdraws nothing. As with a bank, the amount may be any, whatever was refunded or disputed before. */
export function openDispute(
  account: Account,
  payment: Stripe.PaymentIntent,
  { amount = payment.amount_received, inquiry = false }: { amount?: number; inquiry?: boolean },
): Dispute {
  const charge = account.charges.update(capturedChargeOf(account, payment), { disputed: true });
  const source = { id: newId('du'), currency: charge.currency };
  const dispute = account.disputes.insert({
    ...source,
    object: 'dispute',
    amount,
    balance_transactions: inquiry ? [] : [recordMovement(account, 'dispute', source, -amount, DISPUTE_FEE)],
    charge: charge.id,
    created: account.now(),
    enhanced_eligibility_types: [],
    evidence: NO_EVIDENCE,
    evidence_details: {
      due_by: account.now() + 9 * DAY,
      enhanced_eligibility: {},
      has_evidence: false,
      past_due: false,
      submission_count: 0,
      submission_method: 'not_submitted',
    },
    intended_submission_method: null,
    is_charge_refundable: inquiry,
    livemode: false,
    metadata: {},
    payment_intent: payment.id,
    reason: 'fraudulent',
    status: inquiry ? 'warning_needs_response' : 'needs_response',
  });
  account.emit('charge.dispute.created', dispute);
  if (!inquiry) account.emit('charge.dispute.funds_withdrawn', dispute);
  return dispute;
}

export function escalateInquiry(account: Account, dispute: Dispute): Dispute {
  if (dispute.status !== 'warning_needs_response')
    throw invalid(`The dispute ${dispute.id} is not an open inquiry.`);
  account.updateAndEmit('charge.dispute.updated', account.disputes, dispute, {
    status: 'needs_response',
    is_charge_refundable: false,
    balance_transactions: [recordMovement(account, 'dispute', dispute, -dispute.amount, DISPUTE_FEE)],
  });
  account.emit('charge.dispute.funds_withdrawn', dispute);
  return dispute;
}

/** A lost dispute can still be won. An inquiry that is won just closes, and one that is lost is escalated first. */
export function closeDispute(account: Account, dispute: Dispute, outcome: 'won' | 'lost'): Dispute {
  const close = (changes: Partial<Dispute>) =>
    account.updateAndEmit('charge.dispute.closed', account.disputes, dispute, changes);
  if (['won', 'warning_closed', outcome].includes(dispute.status))
    throw invalid('This dispute is already closed.');
  if (dispute.status === 'warning_needs_response') {
    if (outcome === 'won') return close({ status: 'warning_closed' });
    escalateInquiry(account, dispute);
  }
  if (outcome === 'lost') return close({ status: 'lost' });
  const reversal = recordMovement(account, 'dispute_reversal', dispute, dispute.amount);
  close({
    status: 'won',
    is_charge_refundable: true,
    balance_transactions: [...dispute.balance_transactions, reversal],
  });
  account.emit('charge.dispute.funds_reinstated', dispute);
  return dispute;
}

const resource = new Resource('dispute');
export const disputeRoutes = [
  resource.list('/v1/disputes', listingByCharge, (account, params) =>
    pageFilteredBy(account.disputes, params, 'charge', 'payment_intent'),
  ),
  resource.retrieve('/v1/disputes/:id', ({ disputes }) => disputes),
  resource.post('/v1/disputes/:id/close', noParams, (account, _params, id) =>
    closeDispute(account, account.disputes.get(id), 'lost'),
  ),
];
