import type { RequestHandler } from 'express';
import helmet from 'helmet';

/** The origins that Stripe.js loads from, frames and talks to. */
export function stripeOrigins(scriptUrl: string): string[] {
  const { origin } = new URL(scriptUrl);
  return origin === 'https://js.stripe.com'
    ? [
        origin,
        'https://*.js.stripe.com',
        'https://api.stripe.com',
        'https://hooks.stripe.com',
        'https://checkout.stripe.com',
      ]
    : [origin];
}

/** A page may load our own files and, from `outside`, scripts and frames. It sends no Referer and is never framed. */
export const pageHeaders = (outside: string[]): RequestHandler =>
  helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        defaultSrc: ["'none'"],
        scriptSrc: ["'self'", ...outside],
        styleSrc: ["'self'"],
        fontSrc: ["'self'"],
        imgSrc: ["'self'", 'data:'],
        frameSrc: outside.length > 0 ? outside : ["'none'"],
        connectSrc: ["'self'", ...outside],
        baseUri: ["'self'"],
        formAction: ["'none'"],
        frameAncestors: ["'none'"],
      },
    },
    // Some of Stripe's ways to pay open a window and talk to it.
    crossOriginOpenerPolicy: { policy: 'same-origin-allow-popups' },
    // Whether the whole domain is HTTPS-only is for its owner to say.
    strictTransportSecurity: false,
  });
