export default {
  // Jest's own runner loads and warms up every library anew for each file. This one does it once a process.
  runner: 'jest-light-runner/child-process',
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  transform: {},
  globalSetup: '<rootDir>/test/support/global-setup.js',
  globalTeardown: '<rootDir>/test/support/global-teardown.js',
  setupFiles: ['<rootDir>/test/support/each-process.js'],
  testSequencer: '<rootDir>/test/support/sequencer.js',
  // More than a small machine has cores, because the tests often wait.
  maxWorkers: 3,
};
