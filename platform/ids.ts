import { randomFillSync } from 'node:crypto';

// Crockford's base 32: no letters that read as digits, and 256 divides evenly, so no bias.
const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';

// Entropy is drawn in bulk, because every ledger entry needs some.
const entropy = Buffer.alloc(4096);
let used = entropy.length;

export function randomToken(length: number): string {
  if (used + length > entropy.length) {
    randomFillSync(entropy);
    used = 0;
  }
  let token = '';
  for (const end = used + length; used < end; used++) token += ALPHABET.charAt(entropy.readUInt8(used) % 32);
  return token;
}

/** A random id that names its type, such as `pay_3f9k…`. The default length holds 100 bits. */
export const newId = (prefix: string, length = 20): string => `${prefix}_${randomToken(length)}`;
