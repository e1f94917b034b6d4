import type { Clock } from '../platform/clock.js';
import type { Config } from '../platform/config.js';
import { type Database, openDatabase } from '../platform/database/database.js';
import { assertMigrated } from '../platform/database/migrate.js';
import { createEncryption, type Encryption } from '../platform/encryption.js';
import type { Logger } from '../platform/log.js';
import { createMailer, type Mailer } from '../platform/mail.js';
import { readSettings } from './accounts/settings.store.js';
import { createLinks, type Links } from './links.js';
import { MeterLogs } from './metering/meter-logs.js';
import { connectStripe, type StripeAccounts } from './stripe/account.js';
import { createWallets, type Wallets } from './wallet/wallets.js';

/** How long a request waits on the workers. */
export interface Patience {
  /** For the outcome of a requested charge, before it answers 202. */
  chargeMs: number;
  /** Workers report every second. After this much silence they count as down. */
  workerSilenceMs: number;
}

/** What operations work with. */
export interface Billing {
  db: Database;
  wallets: Wallets;
  meterLogs: MeterLogs;
  stripe: StripeAccounts;
  links: Links;
  encryption: Encryption;
  /** Absent where mail is not configured. */
  mailer?: Mailer;
  clock: Clock;
  log: Logger;
  patience: Patience;
  close(): Promise<void>;
}

export async function openBilling(config: Config, clock: Clock, log: Logger): Promise<Billing> {
  const db = openDatabase(config.databaseUrl);
  try {
    await assertMigrated(db);
    const { installationId } = await readSettings(db);
    return {
      db,
      wallets: createWallets(db, clock),
      meterLogs: new MeterLogs(db, clock),
      stripe: connectStripe(config.stripe, installationId, db),
      links: createLinks(config),
      encryption: createEncryption(config.secret, config.previousSecret),
      mailer: createMailer(config.mail, config.publicUrl, log),
      clock,
      log,
      patience: { chargeMs: 20_000, workerSilenceMs: 3500 },
      close: () => db.close(),
    };
  } catch (error) {
    await db.close();
    throw error;
  }
}
