// What the hosted pages share: each is one URL whose forms post back to it.
import { type Request, type Response, Router } from 'express';
import type Stripe from 'stripe';
import { z } from 'zod';
import { Refusal } from '../http/errors.js';
import { address, parse } from '../http/params.js';
import { formatAmount } from '../resources/amounts.js';
import type { Intent } from '../resources/intents.js';
import { endChallenge, lastErrorOf } from '../resources/payer-intents.js';
import type { Account } from '../state/account.js';
import type { Table } from '../state/table.js';
import type { World } from '../world.js';
import { challengeForm } from './challenge.js';
import { html, type Markup, notice, sendPage } from './html.js';

const submitted = z.record(z.string(), z.string().trim().max(500));
export type Form = Partial<Record<string, string>>;

export interface HostedPage<Row extends { id: string }> {
  path: string;
  title: string;
  tableOf: (account: Account) => Table<Row>;
  /** Runs first on every request, and throws if the page may not be shown. */
  admit?(account: Account, row: Row): void;
  /** The intent whose challenge or decline the page shows. */
  intentOf(account: Account, row: Row): Intent | undefined;
  submit(account: Account, row: Row, form: Form): void;
  /** Runs after every submission that was not refused, answers to a challenge included. */
  afterSubmit?(account: Account, row: Row): void;
  /** The page, or the URL to leave for. `form` is what was just submitted, so that nothing has to be typed twice. */
  render(account: Account, row: Row, form: Form): Markup | string;
}

export function hostedPage<Row extends { id: string }>(world: World, page: HostedPage<Row>): Router {
  function submit(account: Account, row: Row, form: Form): string | undefined {
    try {
      const waiting = page.intentOf(account, row);
      if (form.challenge === undefined) page.submit(account, row, form);
      else if (waiting) endChallenge(account, waiting, form.challenge === 'complete');
      page.afterSubmit?.(account, row);
      const intent = page.intentOf(account, row);
      return intent && (form.challenge ?? form.card) !== undefined ? lastErrorOf(intent)?.message : undefined;
    } catch (error) {
      if (error instanceof Refusal) return error.message;
      throw error;
    }
  }

  function serve(request: Request, response: Response): void {
    const form = parse(submitted, request.body);
    const content = world.transact(() => {
      const [account, row] = world.locate(page.tableOf, String(request.params.id));
      page.admit?.(account, row);
      const problem = request.method === 'POST' ? submit(account, row, form) : undefined;
      const intent = page.intentOf(account, row);
      if (intent?.status === 'requires_action') return challengeForm(account, intent);
      const rendered = page.render(account, row, form);
      return typeof rendered === 'string' ? rendered : html`${notice(problem)}${rendered}`;
    });
    if (typeof content === 'string') response.redirect(303, content);
    else sendPage(response, page.title, content);
  }

  return Router().get(`${page.path}/:id`, serve).post(`${page.path}/:id`, serve);
}

export function field(label: string, name: string, value: string | null | undefined): Markup {
  return html`<label>${label}<input name="${name}" value="${value}" autocomplete="off" /></label>`;
}

export function cardField(): Markup {
  return html`${field('Card number', 'card', '4242 4242 4242 4242')}
    <p class="hint">4000 0027 6000 3184 is challenged, and 4000 0000 0000 0002 is declined.</p>`;
}

export function addressFields(form: Form, saved: Stripe.Address | null | undefined): Markup {
  const part = (label: string, name: keyof Stripe.Address) => field(label, name, form[name] ?? saved?.[name]);
  return html`${part('Address', 'line1')}
    <div class="row">
      ${part('Postal code', 'postal_code')} ${part('City', 'city')} ${part('Country code', 'country')}
    </div>`;
}

export function addressIn({ line1, postal_code, city, country }: Form): Stripe.Address | undefined {
  return country ? parse(address, { line1, postal_code, city, country }) : undefined;
}

/** A field's text, unless it was left blank. */
export function filled(value: string | undefined): string | undefined {
  return value === '' ? undefined : value;
}

export function amountsTable(currency: string, rows: [label: string | null, amount: number][]): Markup {
  const cells = rows.map(
    ([label, amount]) =>
      html`<tr>
        <td>${label}</td>
        <td>${formatAmount(amount, currency)}</td>
      </tr>`,
  );
  return html`<table>
    ${cells}
  </table>`;
}
