// A stand-in for the part of Stripe.js that Cistern's pages use. It needs nothing from a page's content security
// policy but the sandbox's origin, so it styles its elements through the CSSOM.
(() => {
  const origin = new URL(document.currentScript.src).origin;
  const PAYMENT = {
    prefix: 'pi',
    result: 'paymentIntent',
    object: 'payment_intent',
    error: 'last_payment_error',
  };
  const SETUP = { prefix: 'seti', result: 'setupIntent', object: 'setup_intent', error: 'last_setup_error' };

  /** A mistake in the calling code. Stripe.js throws these, and returns every other error as `{ error }`. */
  class IntegrationError extends Error {
    name = 'IntegrationError';
  }

  function checkSecret(prefix, secret) {
    if (typeof secret !== 'string' || !new RegExp(`^${prefix}_\\w+_secret_\\w+$`).test(secret)) {
      throw new IntegrationError(`Invalid client secret: it should have the form ${prefix}_..._secret_...`);
    }
  }

  async function call(path, body) {
    try {
      const response = await fetch(`${origin}/js/${path}`, { method: 'POST', body: JSON.stringify(body) });
      return await response.json();
    } catch {
      return {
        error: { type: 'api_connection_error', message: 'We could not reach our payments provider.' },
      };
    }
  }

  /** Makes a frame of one of the sandbox's pages. Returns it with the function that stops listening to it. */
  function createFrame(title, path, style, onFinished) {
    const frame = Object.assign(document.createElement('iframe'), { title, src: origin + path });
    Object.assign(frame.style, { border: '0', background: '#fff', ...style });
    const listener = ({ source, origin: sender, data }) => {
      if (source === frame.contentWindow && sender === origin && data === 'sandbox:finished') onFinished();
    };
    window.addEventListener('message', listener);
    return [frame, () => window.removeEventListener('message', listener)];
  }

  function showChallenge(secret) {
    return new Promise((resolve) => {
      const overlay = document.createElement('div');
      Object.assign(overlay.style, {
        position: 'fixed',
        inset: '0',
        zIndex: '2147483647',
        display: 'grid',
        placeItems: 'center',
        background: 'rgba(0, 0, 0, 0.5)',
      });
      const style = { width: 'min(440px, 94vw)', height: '300px', borderRadius: '8px' };
      const [frame, stopListening] = createFrame(
        '3-D Secure challenge',
        `/challenge/${secret}?framed`,
        style,
        () => {
          stopListening();
          overlay.remove();
          resolve();
        },
      );
      overlay.append(frame);
      document.body.append(overlay);
      frame.focus();
    });
  }

  function intentMethods(key) {
    const fetchIntent = (secret) => call('retrieve', { key, client_secret: secret });

    function outcome(kind, intent) {
      if (intent.error) return intent;
      const error = intent[kind.error];
      return error ? { error: { ...error, [kind.object]: intent } } : { [kind.result]: intent };
    }

    async function challenge(kind, secret) {
      await showChallenge(secret);
      return outcome(kind, await fetchIntent(secret));
    }

    function retrieve(kind, secret) {
      checkSecret(kind.prefix, secret);
      return fetchIntent(secret).then((intent) => (intent.error ? intent : { [kind.result]: intent }));
    }

    function confirmCard(kind, secret, { payment_method: method } = {}, { handleActions = true } = {}) {
      checkSecret(kind.prefix, secret);
      const card = typeof method === 'object' ? method?.card?.token : method;
      if (method !== undefined && !/^(pm|tok)_/.test(card)) {
        throw new IntegrationError('Invalid payment_method: the sandbox takes an id or { card: { token } }.');
      }
      return call('confirm', { key, client_secret: secret, payment_method: card }).then((intent) =>
        intent.status === 'requires_action' && handleActions
          ? challenge(kind, secret)
          : outcome(kind, intent),
      );
    }

    async function confirm(kind, { clientSecret, confirmParams = {}, redirect = 'always' }) {
      if (redirect === 'always' && !confirmParams.return_url) {
        throw new IntegrationError("confirmParams.return_url is required unless redirect is 'if_required'.");
      }
      const result = await confirmCard(kind, clientSecret, confirmParams);
      if (result.error || redirect !== 'always') return result;
      const url = new URL(confirmParams.return_url);
      url.searchParams.set(kind.object, result[kind.result].id);
      url.searchParams.set(`${kind.object}_client_secret`, clientSecret);
      url.searchParams.set(
        'redirect_status',
        result[kind.result].status === 'processing' ? 'pending' : 'succeeded',
      );
      window.location.assign(url);
      // The page is leaving, and Stripe.js never resolves either.
      return new Promise(() => {});
    }

    async function handleAction(name, kind, secret) {
      checkSecret(kind.prefix, secret);
      const intent = await fetchIntent(secret);
      if (intent.error) return intent;
      if (intent.status !== 'requires_action') {
        throw new IntegrationError(`${name}: The intent supplied is not in the requires_action state.`);
      }
      if (name === 'handleCardAction' && intent.confirmation_method !== 'manual') {
        throw new IntegrationError(
          `${name}: The intent does not use manual confirmation. Use confirmCardPayment.`,
        );
      }
      return challenge(kind, secret);
    }

    return {
      confirmCardPayment: (...args) => confirmCard(PAYMENT, ...args),
      confirmCardSetup: (...args) => confirmCard(SETUP, ...args),
      confirmPayment: (options) => confirm(PAYMENT, options),
      confirmSetup: (options) => confirm(SETUP, options),
      retrievePaymentIntent: (secret) => retrieve(PAYMENT, secret),
      retrieveSetupIntent: (secret) => retrieve(SETUP, secret),
      handleCardAction: (secret) => handleAction('handleCardAction', PAYMENT, secret),
      handleNextAction: ({ clientSecret }) =>
        handleAction(
          'handleNextAction',
          String(clientSecret).startsWith('seti_') ? SETUP : PAYMENT,
          clientSecret,
        ),
    };
  }

  function checkoutMethods(key) {
    let inUse = false;

    async function createEmbeddedCheckoutPage({ fetchClientSecret, clientSecret, onComplete }) {
      if (inUse) throw new IntegrationError('You cannot have multiple Embedded Checkout objects.');
      inUse = true;
      let session;
      try {
        const secret = clientSecret ?? (await fetchClientSecret());
        checkSecret('cs', secret);
        session = await call('checkout', { key, client_secret: secret });
        if (session.error) throw new IntegrationError(session.error.message);
      } catch (error) {
        inUse = false;
        throw error;
      }
      const finish = () =>
        session.redirect_to ? window.location.assign(session.redirect_to) : onComplete?.();
      const style = { width: '100%', height: '820px' };
      const [frame, stopListening] = createFrame('Checkout', `/checkout/${session.id}`, style, finish);
      return {
        mount(location) {
          const parent = typeof location === 'string' ? document.querySelector(location) : location;
          if (!parent) throw new IntegrationError(`No element matches ${location}.`);
          parent.append(frame);
        },
        unmount: () => frame.remove(),
        destroy() {
          frame.remove();
          stopListening();
          inUse = false;
        },
      };
    }

    function initEmbeddedCheckout() {
      throw new IntegrationError(
        'initEmbeddedCheckout() has been removed. Use createEmbeddedCheckoutPage().',
      );
    }

    return { createEmbeddedCheckoutPage, initEmbeddedCheckout };
  }

  window.Stripe = function Stripe(key) {
    if (typeof key !== 'string' || !key.startsWith('pk_')) {
      throw new IntegrationError('Call Stripe() with your publishable key.');
    }
    return { ...intentMethods(key), ...checkoutMethods(key) };
  };
  window.Stripe.version = 'endive';
})();
