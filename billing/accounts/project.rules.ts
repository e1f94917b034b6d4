/** Every organization has this project, and spend that names none is charged to it. */
export const DEFAULT_PROJECT = 'default';

export interface Project {
  organizationId: string;
  id: string;
  name: string;
  createdAt: Date;
}
