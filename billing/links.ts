import { createSigner } from '../platform/signing.js';

/** A payment, or the SetupIntent of a card being verified, that waits for its owner. */
export interface Challenge {
  organizationId: string;
  id: string;
}

/** Addresses that work without a login, because only this installation can have signed them. */
export interface Links {
  authenticateUrl(challenge: Challenge): string;
  readChallenge(token: string): Challenge | undefined;
}

export function createLinks(publicUrl: string, secret: string, previousSecret?: string): Links {
  const signer = createSigner(secret, previousSecret);
  return {
    authenticateUrl: ({ organizationId, id }) =>
      `${publicUrl}/authenticate/${signer.sign('authenticate', `${organizationId} ${id}`)}`,
    readChallenge(token) {
      const [organizationId, id] = signer.verify('authenticate', token)?.split(' ') ?? [];
      return organizationId && id ? { organizationId, id } : undefined;
    },
  };
}
