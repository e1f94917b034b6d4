import { type ReactNode, useSyncExternalStore } from 'react';

const SHOWN_MS = 7000;
const changes = new EventTarget();
let message = '';
let timer: number | undefined;

/** Says how something went, to the eye and to a screen reader. */
export function toast(text: string): void {
  message = text;
  changes.dispatchEvent(new Event('change'));
  clearTimeout(timer);
  if (text) timer = window.setTimeout(() => toast(''), SHOWN_MS);
}

function subscribe(onChange: () => void): () => void {
  changes.addEventListener('change', onChange);
  return () => changes.removeEventListener('change', onChange);
}

export function Toaster(): ReactNode {
  const text = useSyncExternalStore(subscribe, () => message);
  return (
    <div className="toast" role="status">
      {text && <p>{text}</p>}
    </div>
  );
}
