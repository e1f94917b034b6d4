import { readDatabaseUrl, SetupError } from '../../platform/config.js';
import { migrate } from '../../platform/database/migrate.js';

export async function migrateCommand(): Promise<void> {
  const applied = await migrate(readDatabaseUrl(process.env)).catch((cause: unknown) => {
    const { message, code } = cause as NodeJS.ErrnoException;
    throw new SetupError(`The database at DATABASE_URL was left as it was: ${message || String(code)}`, {
      cause,
    });
  });
  console.log(applied.length > 0 ? `Applied ${applied.join(', ')}.` : 'The database is up to date.');
}
