import { z } from 'zod';
import type { Kind, Shape } from '../resources/expansions.js';
import type { Account } from '../state/account.js';
import type { Table } from '../state/table.js';
import { invalid } from './errors.js';
import type { Page } from './lists.js';
import { parse } from './params.js';

/** `id` and `childId` are the path's parameters of those names. */
type Handler<Params, Result> = (account: Account, params: Params, id: string, childId: string) => Result;

export interface Route {
  method: 'get' | 'post' | 'delete';
  path: string;
  shape: Shape;
  /** Validates, and returns the execution. Only what the execution answers is kept under an idempotency key. */
  prepare(input: object): (account: Account, id: string, childId: string) => object;
}

export const noParams = z.strictObject({});
const WITHOUT_PAYMENT_METHOD_TYPES = new Set<Kind>(['payment_intent', 'setup_intent']);

/** Declares the routes that answer with one kind of object. */
export class Resource {
  constructor(private readonly kind: Kind) {}

  get(path: string, handler: Handler<unknown, object>): Route {
    return this.route('get', path, noParams, handler);
  }

  find<Params>(path: string, schema: z.ZodType<Params>, handler: Handler<Params, object>): Route {
    return this.route('get', path, schema, handler);
  }

  retrieve<Row extends { id: string }>(path: string, tableOf: (account: Account) => Table<Row>): Route {
    return this.get(path, (account, _params, id) => tableOf(account).get(id));
  }

  list<Params>(path: string, schema: z.ZodType<Params>, handler: Handler<Params, Page<object>>): Route {
    return this.route('get', path, schema, handler, { listOf: this.kind });
  }

  post<Params>(path: string, schema: z.ZodType<Params>, handler: Handler<Params, object>): Route {
    return this.route('post', path, schema, handler);
  }

  delete(path: string, handler: Handler<unknown, object>): Route {
    return this.route('delete', path, noParams, handler);
  }

  private route<Params>(
    method: Route['method'],
    path: string,
    schema: z.ZodType<Params>,
    handler: Handler<Params, object>,
    shape: Shape = this.kind,
  ): Route {
    const prepare: Route['prepare'] = (input) => {
      if ('payment_method_types' in input && WITHOUT_PAYMENT_METHOD_TYPES.has(this.kind)) {
        throw invalid('`payment_method_types` is no longer supported. Use `allowed_payment_method_types`.', {
          code: 'payment_method_types_no_longer_supported',
          param: 'payment_method_types',
        });
      }
      const params = parse(schema, input);
      return (account, id, childId) => handler(account, params, id, childId);
    };
    return { method, path, shape, prepare };
  }
}
