import { createHmac, timingSafeEqual } from 'node:crypto';

/** Signs values that travel in links. `purpose` keeps a token made for one use from serving another. */
export interface Signer {
  sign(purpose: string, value: string): string;
  /** The signed value, or `undefined` for a token that was altered or made for another purpose. */
  verify(purpose: string, token: string): string | undefined;
}

function signWith(secret: string, purpose: string, value: string): string {
  const signature = createHmac('sha256', secret).update(`${purpose}\n${value}`).digest('base64url');
  return `${Buffer.from(value).toString('base64url')}.${signature}`;
}

/** Links that were sent out under `previousSecret` keep working. */
export function createSigner(secret: string, previousSecret?: string): Signer {
  return {
    sign: (purpose, value) => signWith(secret, purpose, value),
    verify(purpose, token) {
      const value = Buffer.from(token.split('.')[0] ?? '', 'base64url').toString();
      const isSignedWith = (key: string): boolean => {
        const [given, expected] = [Buffer.from(token), Buffer.from(signWith(key, purpose, value))];
        return given.length === expected.length && timingSafeEqual(given, expected);
      };
      return isSignedWith(secret) || (previousSecret && isSignedWith(previousSecret)) ? value : undefined;
    },
  };
}
