import { createHmac, timingSafeEqual } from 'node:crypto';

/** Signs values that travel in links. `purpose` keeps a token made for one use from serving another. */
export interface Signer {
  sign(purpose: string, value: string): string;
  /** The signed value, or `undefined` for a token that was altered or made for another purpose. */
  verify(purpose: string, token: string): string | undefined;
}

export function createSigner(secret: string): Signer {
  const sign = (purpose: string, value: string): string => {
    const signature = createHmac('sha256', secret).update(`${purpose}\n${value}`).digest('base64url');
    return `${Buffer.from(value).toString('base64url')}.${signature}`;
  };
  return {
    sign,
    verify(purpose, token) {
      const value = Buffer.from(token.split('.')[0] ?? '', 'base64url').toString();
      const [given, expected] = [Buffer.from(token), Buffer.from(sign(purpose, value))];
      return given.length === expected.length && timingSafeEqual(given, expected) ? value : undefined;
    },
  };
}
