import { createContext } from 'react';
import { useProvided } from '../lib/context.js';
import type { Account } from '../lib/shapes.js';

export const AccountContext = createContext<Account | null>(null);
export const useAccount = (): Account => useProvided(AccountContext);

/** Only decides which buttons are shown. The API decides what is allowed. */
export const useMay = (scope: 'billing:write' | 'usage:read' | 'approvals:decide'): boolean =>
  useAccount().scopes.includes(scope);
