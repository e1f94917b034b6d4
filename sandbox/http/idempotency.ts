import { createHash } from 'node:crypto';
import type { Account } from '../state/account.js';
import type { StoredReply } from '../state/records.js';
import { invalid, Refusal } from './errors.js';

const MAX_KEY_LENGTH = 255;

/** Identifies a request by its endpoint and parameters, in whatever order those were sent. */
export function digestOf(path: string, params: unknown): string {
  const sorted = (_key: string, value: unknown) =>
    typeof value === 'object' && value !== null
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return createHash('sha256')
    .update(path + JSON.stringify(params ?? {}, sorted))
    .digest('base64');
}

export function earlierReply(account: Account, key: string, requestDigest: string): StoredReply | undefined {
  const reply = account.replies.find(key);
  if (reply && reply.requestDigest !== requestDigest) {
    throw new Refusal(400, {
      type: 'idempotency_error',
      message:
        'Keys for idempotent requests can only be used with the same endpoint and parameters they were first ' +
        `used with. Try using a key other than '${key}' if you meant to execute a different request.`,
    });
  }
  return reply;
}

/** The keys of requests that have arrived and have yet to execute. */
export class KeysInUse {
  private readonly keys = new Set<string>();

  /** Returns the function that frees the key. */
  claim(account: Account, key: string): () => void {
    if (key.length > MAX_KEY_LENGTH) {
      throw invalid(`Idempotency keys can be at most ${MAX_KEY_LENGTH} characters long.`);
    }
    const scoped = `${account.credentials.id} ${key}`;
    if (this.keys.has(scoped)) {
      const message = `There is currently another in-progress request using this Idempotency Key: ${key}.`;
      throw invalid(message, { code: 'idempotency_key_in_use' }, 409);
    }
    this.keys.add(scoped);
    return () => this.keys.delete(scoped);
  }
}
