import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { SetupError } from './config.js';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/**
 * Keeps secrets that Cistern must be able to read again. `owner` is the id of the row that stores one:
 * a value copied into another row does not open there.
 */
export interface Encryption {
  seal(owner: string, secret: string): string;
  /** Throws for a value that was altered, or sealed under a secret that is no longer configured. */
  open(owner: string, sealed: string): string;
  /** How every value sealed under the current secret begins. Any other is due to be sealed anew. */
  currentPrefix: string;
}

function deriveKey(secret: string): { prefix: string; key: Buffer } {
  const derive = (use: string, bytes: number): Buffer =>
    Buffer.from(hkdfSync('sha256', secret, 'cistern', use, bytes));
  return { prefix: `v1.${derive('key id', 4).toString('hex')}.`, key: derive('stored secrets', 32) };
}

/** Seals under `secret`. While that is being replaced, `previousSecret` still opens what it sealed. */
export function createEncryption(secret: string, previousSecret?: string): Encryption {
  const current = deriveKey(secret);
  const keys = previousSecret ? [current, deriveKey(previousSecret)] : [current];
  return {
    currentPrefix: current.prefix,
    seal(owner, plain) {
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv(CIPHER, current.key, nonce).setAAD(Buffer.from(owner));
      const parts = [nonce, cipher.update(plain, 'utf8'), cipher.final(), cipher.getAuthTag()];
      return current.prefix + Buffer.concat(parts).toString('base64url');
    },
    open(owner, sealed) {
      const match = keys.find(({ prefix }) => sealed.startsWith(prefix));
      if (!match) {
        throw new SetupError(
          `The secret of ${owner} was stored under another CISTERN_SECRET. Set CISTERN_PREVIOUS_SECRET to that one.`,
        );
      }
      const bytes = Buffer.from(sealed.slice(match.prefix.length), 'base64url');
      const decipher = createDecipheriv(CIPHER, match.key, bytes.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAAD(Buffer.from(owner)).setAuthTag(bytes.subarray(-TAG_BYTES));
      const plain = [decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()];
      return Buffer.concat(plain).toString();
    },
  };
}
