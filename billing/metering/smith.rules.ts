/** One agent or end-user identity. Many smiths roll up to one customer. */
export interface Smith {
  organizationId: string;
  id: string;
  /** Never changes. */
  projectId: string;
  customerId: string | null;
  name: string | null;
  /** The person behind it, in the organization's own words. */
  endUser: string | null;
  createdAt: Date;
}

/** What usage is stamped with. */
export type Assignment = Pick<Smith, 'id' | 'projectId' | 'customerId'>;

/** The smiths of one person. A smith that names none stands for itself. */
export interface EndUser {
  endUser: string | null;
  /** The oldest of them. */
  smithId: string;
  smithCount: number;
  customers: { id: string; name: string }[];
  createdAt: Date;
}
