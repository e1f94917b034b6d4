import { createRequire } from 'node:module';

// The package names itself, which finds its package.json from the sources and from dist/ alike.
export const VERSION = (createRequire(import.meta.url)('cistern/package.json') as { version: string })
  .version;
