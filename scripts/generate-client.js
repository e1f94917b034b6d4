// Writes client/src/generated/ from the OpenAPI document. With --check it only says whether that is up to date.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { progress, ROOT } from './checkout.js';
import { setUp } from './setup.js';

await setUp();
const { default: openapiTS, astToString } = await import('openapi-typescript');
const { ROUTES } = await import('../dist/api/app.js');
const { openApiDocument } = await import('../dist/api/openapi.js');

const FOLDER = join(ROOT, 'client/src/generated');
const HEADER = '// Written by `npm run generate` from the OpenAPI document. Do not edit.\n';

const document = JSON.parse(JSON.stringify(openApiDocument(ROUTES)));
const operations = Object.values(ROUTES)
  .flat()
  .map(({ name, method, path, summary, body, query }) => {
    const takes = body ? 'body' : query ? 'query' : 'nothing';
    return `  /** ${summary}. */\n  ${name}: ['${method.toUpperCase()}', '${path}', '${takes}'],\n`;
  });
// The client needs only operations and schemas, and sets the headers itself.
const types = astToString(await openapiTS(document, { defaultNonNullable: false }))
  .replace(/^export interface paths \{.*?^\}\n/ms, '')
  .replace(/^( +)header\??: \{.*?^\1\};\n/gms, '')
  .replace(/^( +)headers: \{.*?^\1\};\n/gms, '')
  .replace(/^ +(header|cookie)\?: never;\n/gm, '')
  .replace(/^ +\/\*\* @description (Done|Created|Refused or failed) \*\/\n/gm, '')
  .replace(/^ +/gm, (indent) => indent.slice(indent.length / 2));

const files = {
  'schema.ts': types,
  'operations.ts': `export const OPERATIONS = {\n${operations.join('')}} as const;\n`,
};
mkdirSync(FOLDER, { recursive: true });
for (const [name, code] of Object.entries(files)) {
  if (!process.argv.includes('--check')) writeFileSync(join(FOLDER, name), HEADER + code);
  else if (readFileSync(join(FOLDER, name), 'utf8') !== HEADER + code) {
    progress(`client/src/generated/${name} is out of date. Run \`npm run generate\`.`);
    process.exitCode = 1;
  }
}
