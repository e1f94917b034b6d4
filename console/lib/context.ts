import { type Context, use } from 'react';

/** The value of a context that every page is inside. */
export function useProvided<Value>(context: Context<Value | null>): Value {
  const value = use(context);
  if (value === null) throw new Error('A component is outside the provider that it needs.');
  return value;
}
