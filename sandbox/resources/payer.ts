import { z } from 'zod';
import { missing } from '../http/errors.js';
import { text } from '../http/params.js';
import { idOf } from '../state/ids.js';
import type { World } from '../world.js';
import { confirmAsPayer, endChallenge, lastErrorOf, locateIntent } from './payer-intents.js';

export const payerActions = z.strictObject({
  client_secret: text.optional(),
  payment_method: text.optional(),
  authenticate: z.enum(['pass', 'fail', 'abandon']).default('pass'),
});

export function actAsPayer(world: World, actions: z.output<typeof payerActions>): object {
  if (actions.client_secret === undefined) throw missing('client_secret');
  const [account, intent] = locateIntent(world, actions.client_secret);
  if (intent.status !== 'requires_action' || actions.payment_method !== undefined) {
    const lastCard = idOf(intent.payment_method ?? lastErrorOf(intent)?.payment_method);
    confirmAsPayer(account, intent, actions.payment_method ?? lastCard ?? 'pm_card_visa');
  }
  if (intent.status === 'requires_action' && actions.authenticate !== 'abandon') {
    endChallenge(account, intent, actions.authenticate === 'pass');
  }
  return intent;
}
