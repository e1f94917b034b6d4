#!/usr/bin/env node
import { existsSync } from 'node:fs';

// An installed package comes built, without these.
const isCheckout = ['../scripts/setup.js', '../tsconfig.json'].every((file) =>
  existsSync(new URL(file, import.meta.url)),
);
if (isCheckout) {
  const { setUp } = await import('../scripts/setup.js');
  await setUp();
}

process.setSourceMapsEnabled(true);
await import('../dist/cli/main.js');
