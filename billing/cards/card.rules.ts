export interface CardDetails {
  /** Stripe's id of the payment method. */
  id: string;
  brand: string;
  last4: string;
  expMonth: number;
  expYear: number;
  fingerprint: string | null;
}

export interface Card extends CardDetails {
  organizationId: string;
  createdAt: Date;
  removedAt: Date | null;
}
