import { defineConfig } from 'vite';

export default defineConfig({
  root: import.meta.dirname,
  // The API gives each page a <base>.
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../dist/console',
    emptyOutDir: true,
    // The content security policy allows no font from a data address.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    license: { fileName: 'LICENSES.md' },
    rolldownOptions: {
      input: ['organization.html', 'operator.html'].map((page) => `${import.meta.dirname}/${page}`),
      // The libraries' "use client" is meant for servers that render React.
      checks: { moduleLevelDirective: false, pluginTimings: false },
    },
  },
});
