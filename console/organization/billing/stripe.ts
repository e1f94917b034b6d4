import type { Stripe } from '@stripe/stripe-js';
import type { Account } from '../../lib/shapes.js';

let loading: Promise<void> | undefined;

// Not the package's own loader, which knows only one address: the API says where Stripe.js is.
function loadScript(src: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement('script'), { src });
    script.addEventListener('load', () => resolve());
    script.addEventListener('error', () => {
      loading = undefined;
      script.remove();
      reject(new Error('Stripe could not be loaded. Check your connection and try again.'));
    });
    document.head.append(script);
  });
}

/** Loads Stripe.js when it is first needed. */
export async function loadStripe(
  { stripe }: Account,
  publishableKey = stripe?.publishable_key,
): Promise<Stripe> {
  if (stripe) await (loading ??= loadScript(stripe.script_url));
  if (!window.Stripe || !publishableKey) throw new Error('Card payments are not set up.');
  return window.Stripe(publishableKey);
}
