import { Copy } from 'lucide-react';
import type { ReactNode } from 'react';
import { ActionButton } from '../ui/button.js';
import { Banner } from '../ui/display.js';

/** A secret that was just made. `null` if the reply to its creation was lost, since a repeat does not have it. */
export function ShownOnce({ what, secret }: { what: string; secret: string | null }): ReactNode {
  if (secret === null) {
    return (
      <Banner tone="warn" title={`The ${what} was made, but its reply was lost`}>
        It cannot be shown again. Remove it below and make another.
      </Banner>
    );
  }
  // Browsers have no clipboard for a page served over plain HTTP.
  const copy = isSecureContext && (
    <ActionButton act={() => navigator.clipboard.writeText(secret).then(() => 'Copied.')}>
      <Copy />
      Copy
    </ActionButton>
  );
  return (
    <Banner tone="good" title={`Copy the ${what} now. It is not shown again.`} action={copy}>
      <code>{secret}</code>
    </Banner>
  );
}
