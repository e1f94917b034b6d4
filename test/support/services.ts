import { Connection } from '@temporalio/client';
import pg from 'pg';
import { newId } from '../../platform/ids.js';
import { eventually } from './wait.js';

const TEMPLATE_URL = process.env.TEST_TEMPLATE_DATABASE_URL!;
export const TEMPORAL_ADDRESS = process.env.TEST_TEMPORAL_ADDRESS!;

const withDatabase = (name: string) => TEMPLATE_URL.replace(/[^/]*$/, name);
export const databaseNameOf = (url: string) => url.replace(/.*\//, '');

/** A new database on the run's server: migrated, unless it is a copy of another template. Nobody may be connected to that one. */
export async function createDatabase(template = databaseNameOf(TEMPLATE_URL)) {
  const name = newId('test');
  const client = new pg.Client(withDatabase('postgres'));
  await client.connect();
  await client.query(`create database ${name} template ${template}`).finally(() => client.end());
  return withDatabase(name);
}

export async function createNamespace(address = TEMPORAL_ADDRESS, namespace = newId('test')) {
  const connection = await Connection.connect({ address });
  await connection.workflowService.registerNamespace({
    namespace,
    workflowExecutionRetentionPeriod: { seconds: 86_400 },
  });
  await eventually(() => connection.operatorService.listSearchAttributes({ namespace }));
  await connection.close();
  return namespace;
}
