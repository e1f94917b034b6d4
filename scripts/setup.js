// Makes a checkout runnable: installs and builds whatever is missing or out of date, and nothing else.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { build, isBuilt } from './build.js';
import { exclusively, exitOnError, progress, readJson, ROOT, run, runIfMain } from './checkout.js';

/** npm's record of what it installed. It is written last, so an interrupted install has none. */
const INSTALL_RECORD = 'node_modules/.package-lock.json';

/** Says why and ends the process if the checkout cannot be set up. */
export function setUp() {
  return exitOnError(async () => {
    checkNodeVersion();
    if (isInstalled() && isBuilt()) return;
    await exclusively(async () => {
      if (!isInstalled()) await install();
      if (!isBuilt()) await build();
    });
  });
}

function checkNodeVersion() {
  const oldest = /[\d.]+/.exec(readJson('package.json').engines.node)[0];
  if (process.versions.node.localeCompare(oldest, 'en', { numeric: true }) < 0) {
    throw new Error(`Cistern needs Node ${oldest} or later, and this is ${process.versions.node}.`);
  }
}

function isInstalled() {
  if (!existsSync(join(ROOT, INSTALL_RECORD))) return false;
  const installed = readJson(INSTALL_RECORD).packages;
  return Object.entries(readJson('package-lock.json').packages).every(([path, wanted]) => {
    if (path === '') return true;
    // Optional packages are mostly other platforms' binaries.
    return installed[path] ? installed[path].version === wanted.version : wanted.optional;
  });
}

function install() {
  progress('Installing dependencies (npm ci)');
  // No dependency needs its install script, and our own `prepare` would wait for the lock that we hold.
  return run('npm ci', 'npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
}

await runIfMain(import.meta.url, setUp);
