import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Parameters } from '../lib/api.js';
import { useApi } from '../lib/queries.js';
import { ActionButton } from './button.js';

export function ExportButton({
  from,
  where,
  children = 'Export CSV',
}: {
  from: string;
  where: Parameters;
  children?: string;
}): ReactNode {
  const api = useApi();
  return (
    <ActionButton act={() => api.download(from, { ...where, format: 'csv' })}>
      <Download />
      {children}
    </ActionButton>
  );
}
