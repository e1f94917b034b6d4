import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { exclusively, progress, readJson, ROOT, run, runIfMain } from './checkout.js';

const STAMP = join(ROOT, 'dist/.sources');
const BUNDLER = 'dist/workers/bundle.js';
const COMPILING = {
  sourceMaps: 'inline',
  inlineSourcesContent: false,
  jsc: { target: 'es2023', parser: { syntax: 'typescript' }, transform: { verbatimModuleSyntax: true } },
};

export function isBuilt() {
  return existsSync(STAMP) && readFileSync(STAMP, 'utf8') === fingerprint(listSources());
}

/** Overwrites dist/ in place, so that a running stack keeps finding its files. */
export async function build() {
  progress('Building Cistern');
  const sources = listSources();
  const builtFrom = fingerprint(sources);
  // An empty stamp marks the build as unfinished, and gives its start by the file system's own clock.
  writeFileSync(STAMP, '');
  const startedAt = statSync(STAMP).mtimeMs;

  // Imported here, because this file is loaded before anything is installed.
  const { transformFileSync } = await import('@swc/core');
  for (const source of sources) {
    const [from, to] = [join(ROOT, source), join(ROOT, 'dist', source.replace(/\.ts$/, '.js'))];
    mkdirSync(dirname(to), { recursive: true });
    const options = { ...COMPILING, sourceFileName: relative(dirname(to), from) };
    writeFileSync(to, source.endsWith('.ts') ? transformFileSync(from, options).code : readFileSync(from));
  }
  // A leftover could be run as a migration or end up in the workflow bundle.
  for (const output of listFiles('dist')) {
    if (statSync(join(ROOT, output)).mtimeMs < startedAt) rmSync(join(ROOT, output));
  }
  if (existsSync(join(ROOT, BUNDLER))) {
    // In a process of its own, so that the command that follows does not carry webpack in memory.
    const script = `import('./${BUNDLER}').then((bundler) => bundler.writeWorkflowBundle())`;
    await run('Bundling the workflows', process.execPath, ['--eval', script]);
  }
  writeFileSync(STAMP, builtFrom);
}

function listSources() {
  return readJson('tsconfig.json').include.flatMap(listFiles).sort();
}

function listFiles(folder) {
  if (!existsSync(join(ROOT, folder))) return [];
  return readdirSync(join(ROOT, folder), { withFileTypes: true })
    .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
    .flatMap((entry) =>
      entry.isDirectory() ? listFiles(join(folder, entry.name)) : join(folder, entry.name),
    );
}

/** Changes when a source is edited, added or deleted, and when the dependencies change. */
function fingerprint(sources) {
  const hash = createHash('sha256');
  for (const file of [...sources, 'tsconfig.json', 'package-lock.json', 'scripts/build.js']) {
    const stats = statSync(join(ROOT, file), { throwIfNoEntry: false });
    hash.update(`${file} ${stats?.size} ${stats?.mtimeMs}\n`);
  }
  return hash.digest('hex');
}

await runIfMain(import.meta.url, () => exclusively(build));
