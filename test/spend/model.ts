// The wallet's rules, written the slow and obvious way: it keeps every fact and adds them up anew for each question.
// Amounts are whole thousandths of a cent, and times are milliseconds.
const MINUTE = 60_000;
const DAY = 1440 * MINUTE;

const total = (items, amountOf) => items.reduce((sum, item) => sum + amountOf(item), 0);

export class Model {
  lots = [];
  holds = [];
  debits = [];
  debt = 0;
  /** By project, and under `wallet` the spending limit. */
  limits = {};

  constructor(public now: number) {}

  get balance() {
    return total(this.lots, (lot) => lot.remaining) - this.debt;
  }

  held = (project?: string) =>
    total(
      this.holds.filter((hold) => hold.isOpen && (!project || hold.project === project)),
      (hold) => hold.amount,
    );

  isInWindow({ duration, strategy }, time: number) {
    if (strategy === 'sliding')
      return (
        Math.floor(this.now / MINUTE) - Math.floor(time / MINUTE) <=
        { daily: 1, weekly: 7, monthly: 30 }[duration] * 1440
      );
    // 1 January 1970 was a Thursday, three days after a Monday.
    const periodOf = {
      daily: (t) => Math.floor(t / DAY),
      weekly: (t) => Math.floor((t / DAY + 3) / 7),
      monthly: (t) => new Date(t).toISOString().slice(0, 7),
    }[duration];
    return periodOf(time) === periodOf(this.now);
  }

  spent(scope: string) {
    const counted = this.debits.filter(
      (debit) =>
        (scope === 'wallet' || debit.project === scope) && this.isInWindow(this.limits[scope], debit.at),
    );
    return total(counted, (debit) => debit.amount - debit.reversed);
  }

  refusalOf(amount: number, project: string) {
    const passes = (scope, held) =>
      this.limits[scope] && this.spent(scope) + held + amount > this.limits[scope].amount;
    if (passes('wallet', this.held())) return 'spending_limit_reached';
    if (passes(project, this.held(project))) return 'budget_exceeded';
    return amount > this.balance - this.held() ? 'insufficient_credits' : undefined;
  }

  grant(amount: number, priority: number, isPaid: boolean, expiresAt = Infinity) {
    const repaid = Math.min(amount, this.debt);
    this.debt -= repaid;
    const lot = {
      order: this.lots.length,
      priority,
      isPaid,
      expiresAt,
      remaining: amount - repaid,
      lapsed: false,
    };
    this.lots.push(lot);
    return lot;
  }

  debit(amount: number, project: string, first = []) {
    const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
    const rest = this.lots.toSorted(
      (a, b) =>
        ['lapsed', 'priority', 'expiresAt', 'isPaid', 'order']
          .map((key) => compare(a[key], b[key]))
          .find(Boolean) ?? 0,
    );
    let missing = amount;
    const draws = [...first, ...rest].map((lot) => {
      const taken = Math.min(missing, lot.remaining);
      lot.remaining -= taken;
      missing -= taken;
      return { lot, taken };
    });
    this.debt += missing;
    const debit = { amount, project, at: this.now, draws, overdraft: missing, reversed: 0 };
    this.debits.push(debit);
    return debit;
  }

  /** Only while there is no debt, and for a debit that made none. */
  reverse(debit, amount: number) {
    debit.reversed += amount;
    for (const draw of debit.draws.toReversed()) {
      const back = Math.min(amount, draw.taken);
      draw.taken -= back;
      amount -= back;
      if (draw.lot.expiresAt > this.now) draw.lot.remaining += back;
    }
  }

  hold(amount: number, project: string, lifetime: number) {
    const hold = {
      amount,
      project,
      openedAt: this.now,
      expiresAt: this.now + lifetime,
      isOpen: true,
      isSettled: false,
    };
    this.holds.push(hold);
    return hold;
  }

  keptFor = (hold) =>
    (hold.isOpen ? this.lots.filter((lot) => lot.lapsed && lot.expiresAt > hold.openedAt) : []).toSorted(
      (a, b) => a.expiresAt - b.expiresAt || a.order - b.order,
    );

  release(hold, amount = hold.amount) {
    for (const lot of this.keptFor(hold)) {
      const gone = Math.min(Math.max(0, amount), lot.remaining);
      lot.remaining -= gone;
      amount -= gone;
    }
    hold.isOpen = false;
  }

  capture(hold, amount: number) {
    const debit = this.debit(amount, hold.project, this.keptFor(hold));
    this.release(hold, hold.amount - amount);
    hold.isSettled = true;
    return debit;
  }

  pass(duration: number) {
    this.now += duration;
    const due = [...this.holds.filter((hold) => hold.isOpen), ...this.lots.filter((lot) => !lot.lapsed)]
      .filter((item) => item.expiresAt <= this.now)
      .sort((a, b) => a.expiresAt - b.expiresAt);
    for (const item of due) {
      if ('isOpen' in item) this.release(item);
      else {
        item.remaining -= Math.min(item.remaining, Math.max(0, this.balance - this.held()));
        item.lapsed = true;
      }
    }
  }
}
