import type { Config } from '../platform/config.js';
import { createSigner } from '../platform/signing.js';
import type { ConsoleLink } from './console/link.rules.js';

export const CONSOLE_TOKEN_PREFIX = 'cistern_link_';
/** In a fixed order, so that a link read back from its receipt gives the same token. */
const LINK_FIELDS: (keyof ConsoleLink)[] = [
  'id',
  'organizationId',
  'keyId',
  'scopes',
  'returnUrl',
  'expiresAtMs',
];

/** A payment, or the SetupIntent of a card being verified, that waits for its owner. */
export interface Challenge {
  organizationId: string;
  id: string;
}

/** Addresses that work without a login, because only this installation can have signed them. */
export interface Links {
  authenticateUrl(challenge: Challenge): string;
  readChallenge(token: string): Challenge | undefined;
  /** Where the console is, with a trailing slash. */
  consoleHome: string;
  /** The token is in the fragment, which a browser sends to no server and puts in no Referer. */
  consoleUrl(link: ConsoleLink): string;
  /** What a genuine token says, whether or not it is still valid. */
  readConsoleLink(token: string): ConsoleLink | undefined;
  /** The workflows in Temporal's UI, which has a login of its own, if any. */
  workflowsUrl: string | null;
}

export function createLinks({ publicUrl, secret, previousSecret, adminKey, temporal }: Config): Links {
  const signer = createSigner(secret, previousSecret);
  const consoleHome = `${publicUrl}/console/`;
  // CISTERN_ADMIN_KEY is revoked by changing it, and that has to end the links that it made.
  const consolePurpose = `console ${adminKey}`;
  return {
    consoleHome,
    consoleUrl: (link) =>
      `${consoleHome}#token=${CONSOLE_TOKEN_PREFIX}${signer.sign(consolePurpose, JSON.stringify(link, LINK_FIELDS))}`,
    readConsoleLink(token) {
      const said = signer.verify(consolePurpose, token.slice(CONSOLE_TOKEN_PREFIX.length));
      return said === undefined ? undefined : (JSON.parse(said) as ConsoleLink);
    },
    workflowsUrl: temporal.uiUrl
      ? `${temporal.uiUrl}/namespaces/${encodeURIComponent(temporal.namespace)}/workflows`
      : null,
    authenticateUrl: ({ organizationId, id }) =>
      `${publicUrl}/authenticate/${signer.sign('authenticate', `${organizationId} ${id}`)}`,
    readChallenge(token) {
      const [organizationId, id] = signer.verify('authenticate', token)?.split(' ') ?? [];
      return organizationId && id ? { organizationId, id } : undefined;
    },
  };
}
