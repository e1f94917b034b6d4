import type { Queryable } from '../../platform/database/database.js';
import { sql } from '../../platform/database/sql.js';
import type { Customer } from './customer.rules.js';

export const findCustomer = (
  db: Queryable,
  organizationId: string,
  id: string,
): Promise<Customer | undefined> =>
  db.first(sql`select * from customers where organization_id = ${organizationId} and id = ${id}`);
