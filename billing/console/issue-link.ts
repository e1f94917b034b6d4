import { newId } from '../../platform/ids.js';
import { recordAudit } from '../accounts/audit-log.store.js';
import type { Caller } from '../accounts/caller.rules.js';
import type { Grantee } from '../accounts/key.rules.js';
import type { Billing } from '../billing.js';
import type { Answer } from '../idempotency/claim.rules.js';
import { once } from '../idempotency/once.js';
import { keyConflict, orThrow } from '../refusal.js';
import type { ConsoleLinkView } from './console.view.js';
import { type ConsoleLink, LINK_LIFETIME_MS, scopesForLink } from './link.rules.js';

export async function issueConsoleLink(
  { db, clock, links }: Billing,
  caller: Caller,
  creator: Grantee,
  { readOnly, returnUrl }: { readOnly: boolean; returnUrl: string | null },
): Promise<Answer<ConsoleLinkView>> {
  const scopes = orThrow(scopesForLink(creator, readOnly));
  // The receipt holds what the token says but not its signature, so it is no secret.
  const { result: link, replayed } = await db.transaction((tx) =>
    once(tx, caller.claim, (): ConsoleLink => {
      const [id, now] = [newId('link'), clock.now()];
      recordAudit(tx, caller, now, 'console_link.created', id, { scopes });
      const { organizationId } = caller;
      const expiresAtMs = now.getTime() + LINK_LIFETIME_MS;
      return { id, organizationId, keyId: creator.id, scopes, returnUrl, expiresAtMs };
    }),
  );
  // A replay must not hand one key the link of another, which may have more scopes.
  if (link.keyId !== creator.id) throw keyConflict();
  return {
    result: { url: links.consoleUrl(link), expires_at: new Date(link.expiresAtMs).toISOString() },
    replayed,
  };
}
