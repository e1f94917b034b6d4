import { randomBytes } from 'node:crypto';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';

export function newId(prefix: string): string {
  return `${prefix}_${Array.from(randomBytes(24), (byte) => ALPHABET.charAt(byte % ALPHABET.length)).join('')}`;
}

export function newClientSecret(id: string): string {
  return newId(`${id}_secret`);
}

export function idInClientSecret(clientSecret: string): string {
  return clientSecret.replace(/_secret_.*/s, '');
}

/** Stored objects refer to each other by id, but the SDK's types also allow the expanded object. */
export function idOf(reference: string | { id: string }): string;
export function idOf(reference: string | { id: string } | null | undefined): string | null;
export function idOf(reference: string | { id: string } | null | undefined): string | null {
  return typeof reference === 'string' ? reference : (reference?.id ?? null);
}

/** A copy that later changes to a stored object do not reach. */
export function snapshot<T>(value: T): T {
  return JSON.parse(JSON.stringify(value)) as T;
}
