import type { ChallengeState } from '../../billing/payments/read-challenge.js';
import { type Html, html } from '../../platform/html.js';

const WORDING = {
  payment: {
    waiting: ['Confirm your payment', 'Your bank needs you to confirm this payment before it goes through.'],
    processing: [
      'Payment on its way',
      'The bank is processing this payment. Reload this page to see the outcome.',
    ],
    succeeded: ['Payment complete', 'Thank you. The payment went through, and you can close this page.'],
    failed: ['Payment not made', 'This payment was stopped, and the card was not charged.'],
  },
  hold: {
    waiting: [
      'Confirm your order',
      'Your bank needs you to confirm this amount. It is reserved now, and charged on delivery.',
    ],
    processing: ['Reserving the amount', 'The bank is processing this. Reload this page to see the outcome.'],
    succeeded: ['Order confirmed', 'Thank you. You can close this page.'],
    failed: ['Nothing reserved', 'This request has ended, and the card was not charged.'],
  },
  check: {
    waiting: [
      'Confirm your card',
      'To check the card, this amount is reserved and released at once. Nothing is charged.',
    ],
    processing: [
      'Checking your card',
      'The bank is checking this card. Reload this page to see the outcome.',
    ],
    succeeded: ['Card saved', 'Thank you. The amount was released, and you can close this page.'],
    failed: ['Card not saved', 'The card did not pass its check, and was not charged.'],
  },
  card: {
    waiting: [
      'Confirm your card',
      'Your bank needs you to confirm this card before it is saved. Nothing is charged.',
    ],
    processing: [
      'Checking your card',
      'The bank is checking this card. Reload this page to see the outcome.',
    ],
    succeeded: ['Card saved', 'Thank you. You can close this page.'],
    failed: ['Card not saved', 'This request was canceled.'],
  },
} as const;

// Addresses are relative, so the page also works behind a proxy that adds a path prefix.
const page = (title: string, tone: string, content: Html, logo?: Html): Html =>
  html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <title>${title}</title>
        <link rel="icon" href="data:," />
        <link rel="stylesheet" href="assets/page.css" />
        <link rel="stylesheet" href="../brand/style.css" />
      </head>
      <body>
        <main class="${tone}">
          ${logo}
          <h1>${title}</h1>
          ${content}
        </main>
      </body>
    </html>`;

const fact = (term: string, value: string | null | undefined): Html =>
  value
    ? html`<div>
        <dt>${term}</dt>
        <dd>${value}</dd>
      </div>`
    : html``;

const nameOf = ({ brand, last4 }: NonNullable<ChallengeState['card']>): string =>
  `${(brand ?? 'card').replace(/^./, (first) => first.toUpperCase())} ending in ${last4 ?? '····'}`;

export function challengePage(
  state: ChallengeState,
  parties: { seller: string | null; buyer: string; logoPath: string | null; billingUrl: string | null },
  stripeJs: { scriptUrl: string; publishableKey: string },
): Html {
  const [title, explanation] = WORDING[state.subject][state.outcome];
  const action = html`
    <p id="problem" role="alert" hidden></p>
    <button
      id="confirm"
      type="button"
      disabled
      data-subject="${state.subject}"
      data-key="${stripeJs.publishableKey}"
      data-secret="${state.confirm.clientSecret}"
      data-card="${state.confirm.cardId}"
    >
      ${state.subject === 'payment' ? `Confirm and pay ${state.amount ?? ''}` : state.subject === 'hold' ? 'Confirm order' : 'Confirm card'}
    </button>
    <noscript><p>Your bank's check needs JavaScript.</p></noscript>
    <script src="${stripeJs.scriptUrl}" defer></script>
    <script src="assets/authenticate.browser.js" defer></script>
  `;
  const wayOn =
    parties.billingUrl && html`<p><a href="${parties.billingUrl}">Go to your billing page</a></p>`;
  return page(
    title,
    state.outcome,
    html`
      <p>${explanation} ${state.failure}</p>
      <dl>
        ${fact('Seller', parties.seller)} ${fact('Account', parties.buyer)} ${fact('Amount', state.amount)}
        ${fact('Card', state.card && nameOf(state.card))}
      </dl>
      ${state.outcome === 'waiting' ? action : wayOn}
    `,
    parties.logoPath ? html`<img src="../${parties.logoPath}" alt="${parties.seller}" />` : undefined,
  );
}

export const errorPage = (status: number): Html =>
  status === 404 || status === 400
    ? page(
        'This link is not valid',
        'failed',
        html`<p>Check that the whole link was copied, or ask its sender for a new one.</p>`,
      )
    : page(
        'Please try again',
        'failed',
        html`<p>This page cannot be shown right now. Reload it in a minute.</p>`,
      );
