import { Http, type Options } from './http.js';
import { eventually } from './wait.js';

/** The operator's view of one organization, with shorthands for what most tests do. */
export class Organization extends Http {
  get id() {
    return this.organizationId!;
  }

  /** The same organization, through another API process. */
  via = (url: string) => new Organization(url, this.apiKey, this.id);

  /** The organization's own view, with a new key. */
  async withKey(scopes: string[], binding: object = {}) {
    const { key } = await this.ok('POST', '/v1/keys', { organization_id: this.id, scopes, ...binding });
    return new Http(this.url, key);
  }

  update = (changes: object) => this.ok('PATCH', `/v1/organizations/${this.id}`, changes);
  debit = (amount: number | string, more: object = {}, options?: Options) =>
    this.post('debits', { amount_cents: amount, ...more }, options);
  grant = (amount: number | string, more: object = {}) =>
    this.ok('POST', 'grants', { amount_cents: amount, ...more });
  addCard = (card = 'pm_card_visa') => this.ok('POST', 'payment-methods', { payment_method_id: card });
  enableAutoreload = (settings: object) => this.ok('PUT', 'autoreload', { enabled: true, ...settings });

  wallet = () => this.ok('GET', 'balance');
  /** Exact to as many places as a JavaScript number holds. */
  balance = async () => Number((await this.wallet()).balance_cents_decimal);
  autoreload = () => this.ok('GET', 'autoreload');
  ledger = (kind?: string) => this.all(kind ? `ledger?kind=${kind}` : 'ledger');
  lots = () => this.all('grants');
  payments = () => this.all('payments');
  events = (type?: string) => this.all(type ? `events?type=${type}` : 'events');

  untilBalance = (cents: number) => eventually(async () => expect(await this.balance()).toBe(cents));

  untilAutoreload = (expected: object) =>
    eventually(async () => {
      const state = await this.autoreload();
      expect(state).toMatchObject(expected);
      return state;
    });

  /** Waits until the organization's payments, oldest first, have these statuses. */
  untilPayments = (...statuses: string[]) =>
    eventually(async () => {
      const payments = await this.payments();
      expect(payments.map((payment) => payment.status)).toEqual(statuses);
      return payments;
    });
}
