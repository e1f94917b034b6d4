import { z } from 'zod';
import { invalid } from '../http/errors.js';
import { datedPaging, page } from '../http/lists.js';
import { boolean, text } from '../http/params.js';
import { Resource } from '../http/route.js';
import type { Account } from '../state/account.js';

const listing = datedPaging.extend({
  delivery_success: boolean.optional(),
  type: text.regex(/^[\w.]*\*?[\w.]*$/).optional(),
  types: z.array(text).max(20).optional(),
});

function list(account: Account, params: z.output<typeof listing>) {
  const { type, types, delivery_success: delivered } = params;
  if (type !== undefined && types) {
    throw invalid('You may only specify one of these parameters: type, types.', {
      code: 'parameters_exclusive',
    });
  }
  const pattern = new RegExp(`^${(type ?? '*').replaceAll('.', '\\.').replace('*', '.*')}$`);
  return page(
    account.events,
    params,
    (event) =>
      (types ? types.includes(event.type) : pattern.test(event.type)) &&
      (delivered === undefined || delivered === (event.pending_webhooks === 0)),
  );
}

const resource = new Resource('plain');
export const eventRoutes = [
  resource.list('/v1/events', listing, list),
  resource.retrieve('/v1/events/:id', ({ events }) => events),
];
