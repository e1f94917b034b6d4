import type { Billing } from '../billing/billing.js';
import { type ApprovalActivities, approvalActivities } from './approval.js';
import { type NoticeActivities, noticeActivities } from './notices.js';
import { type PaymentActivities, paymentActivities } from './payment.js';
import { type WalletActivities, walletActivities } from './wallet.js';

export type Activities = WalletActivities & PaymentActivities & ApprovalActivities & NoticeActivities;

export const createActivities = (billing: Billing): Activities => ({
  ...walletActivities(billing),
  ...paymentActivities(billing),
  ...approvalActivities(billing),
  ...noticeActivities(billing),
});
