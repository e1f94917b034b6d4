const button = document.getElementById('confirm');
const problem = document.getElementById('problem');
const { subject, key, secret, card } = button.dataset;

// After a failed attempt the intent has no card, so the card is named again each time.
async function confirmWithBank() {
  if (!window.Stripe) throw new Error('Stripe could not be loaded. Reload this page.');
  const stripe = window.Stripe(key);
  const confirm = subject === 'card' ? stripe.confirmCardSetup : stripe.confirmCardPayment;
  const { error } = await confirm.call(stripe, secret, { payment_method: card });
  // Stripe's own words ask for another card, which this page does not offer.
  if (error?.code?.endsWith('_authentication_failure')) {
    throw new Error('Your bank did not accept the confirmation, and nothing was charged.');
  }
  // An intent that was paid or canceled meanwhile has an outcome to show, just as one that passed.
  if (error && !error.code?.endsWith('_unexpected_state')) throw new Error(error.message);
}

button.addEventListener('click', async () => {
  button.disabled = true;
  problem.hidden = true;
  try {
    await confirmWithBank();
    location.reload();
  } catch (error) {
    problem.textContent = error.message;
    problem.hidden = false;
    button.textContent = 'Try again';
    button.disabled = false;
    button.focus();
  }
});
// This script waits for Stripe's, and a press before now would have been lost.
button.disabled = false;
