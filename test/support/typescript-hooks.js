// Node's module hooks, which compile the tests and the source that they import.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { transformFileSync } from '@swc/core';
import { COMPILING } from '../../scripts/build.js';

const isTypeScript = (url) => url !== undefined && new URL(url).pathname.endsWith('.ts');

export function resolve(specifier, context, nextResolve) {
  if (!specifier.startsWith('.') || !isTypeScript(context.parentURL)) return nextResolve(specifier, context);
  const source = new URL(specifier.replace(/\.js$/, '.ts'), context.parentURL);
  return nextResolve(existsSync(source) ? source.href : specifier, context);
}

export function load(url, context, nextLoad) {
  if (!isTypeScript(url)) return nextLoad(url, context);
  return {
    format: 'module',
    source: transformFileSync(fileURLToPath(url), COMPILING).code,
    shortCircuit: true,
  };
}
