/** Someone whom an organization bills. */
export interface Customer {
  organizationId: string;
  id: string;
  projectId: string;
  name: string;
  /** Its ids in other systems, by the name of the system. */
  externalIds: Record<string, string>;
  createdAt: Date;
  archivedAt: Date | null;
}

export interface CountedCustomer extends Customer {
  smithCount: number;
}
