// What the API reference shows as each operation's request. A test holds every one against its route's schema.
const DEBIT = {
  amount_cents: '0.42',
  project_id: 'default',
  description: 'Chat completion',
  metadata: { request: 'r-17' },
};
const METER_EVENT = {
  smith_id: 'support-bot',
  meter: 'report.generated',
  quantity: 1,
  idempotency_key: 'report-88',
};
const RETURN_URL = 'https://app.example.com/billing';

export const EXAMPLES: Partial<Record<string, object>> = {
  createDebit: DEBIT,
  createDebitBatch: { debits: [{ organization_id: 'acme', idempotency_key: 'r-17', ...DEBIT }] },
  createHold: { amount_cents: 4900, description: 'Order 1042', expires_in_seconds: 86_400 },
  captureHold: { amount_cents: 4200 },
  extendHold: { expires_in_seconds: 3600 },
  createRun: { estimate_cents: 5 },
  finishRun: {
    calls: [{ model: 'gpt-4o-mini', input_tokens: 1200, cache_read_tokens: 4096, output_tokens: 310 }],
  },
  reverseEntry: { reason: 'The image was blank', amount_cents: 120 },
  createGrant: { amount_cents: 5000, expires_at: '2030-01-01', description: 'Trial credit' },
  setSpendingLimit: { amount_cents: 50_000, duration: 'monthly', strategy: 'fixed' },
  createBudget: { scope: 'project', scope_id: 'default', limit_cents: 20_000, action: 'block' },
  updateBudget: { limit_cents: 30_000 },
  setApprovalPolicy: { threshold_cents: 100_000 },
  addPaymentMethod: { payment_method_id: 'pm_card_visa' },
  createCardPage: { return_url: RETURN_URL },
  createCheckout: { amount_cents: 2000, return_url: RETURN_URL },
  createTopup: { amount_cents: 2000 },
  reload: { amount_cents: 2000 },
  setAutoreload: { enabled: true, threshold_cents: 500, amount_cents: 2000, daily_cap_cents: 10_000 },
  refundPayment: { amount_cents: 500, reason: 'Bought twice' },
  createOrganization: { id: 'acme', name: 'Acme', email: 'billing@acme.example', currency: 'usd' },
  updateOrganization: {
    address: { line1: 'Marktplatz 1', postal_code: '10115', city: 'Berlin', country: 'DE' },
  },
  createProject: { id: 'maps', name: 'Maps' },
  createKey: { name: 'Inference servers', scopes: ['spend', 'read'] },
  updateSettings: { collect_tax: true, seller: { name: 'Example Ltd', tax_id: 'IE1234567T' } },
  updateCurrency: { usd_rate: '0.92', bonus_tiers: [{ above_cents: 2_000_000, percent: 5 }] },
  createConsoleLink: { return_url: RETURN_URL, read_only: false },
  setPrice: { input: 0.15, output: 0.6, cache_read: 0.075 },
  createCustomer: { name: 'Globex', external_ids: { crm: '0017' } },
  updateCustomer: { external_ids: { crm: '0017', billing: 'acct-42' } },
  createSmith: { id: 'support-bot', name: 'Support bot', end_user: 'user-31' },
  updateSmith: { name: 'Helpdesk bot' },
  createMeterEvent: METER_EVENT,
  createMeterEventBatch: { events: [METER_EVENT] },
  createWebhookEndpoint: {
    url: 'https://app.example.com/hooks/cistern',
    types: ['credit.low', 'payment.failed'],
  },
  resendEvent: {},
  recordPayout: { amount_usd: '125.40', reference: 'Transfer 2291' },
  createProvider: {
    name: 'House cluster',
    base_url: 'https://inference.example.com/v1',
    models: [{ id: 'llama-3.3-70b', input: 0.3, output: 0.6, max_output_tokens: 8192 }],
  },
  updateProvider: { name: 'House cluster, Frankfurt' },
};
