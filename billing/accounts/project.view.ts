import { z } from 'zod';
import type { Project } from './project.rules.js';

export const ProjectView = z
  .object({ id: z.string(), name: z.string(), created_at: z.iso.datetime() })
  .meta({ id: 'Project' });
export type ProjectView = z.infer<typeof ProjectView>;

export const viewProject = ({ id, name, createdAt }: Project): ProjectView => ({
  id,
  name,
  created_at: createdAt.toISOString(),
});
