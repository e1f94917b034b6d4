// Runs once in each process that runs test files.
import { register } from 'node:module';
import { addEventHandler } from 'jest-circus';

register('./typescript-hooks.js', import.meta.url);
process.setSourceMapsEnabled(true);
// A socket that a failed test left open must not keep the run from ending.
process.once('disconnect', () => process.exit());

const TIMEOUT_MS = 120_000;

function limitTime(step) {
  const { fn, timeout = TIMEOUT_MS } = step;
  step.fn = () => {
    let timer;
    const late = new Promise((_resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`Not finished after ${timeout} ms`)), timeout);
    });
    return Promise.race([Promise.resolve().then(fn), late]).finally(() => clearTimeout(timer));
  };
}

// The runner has no timeouts of its own.
addEventHandler(({ name }, { currentDescribeBlock: { children, hooks } }) => {
  if (name === 'add_test') limitTime(children.at(-1));
  if (name === 'add_hook') limitTime(hooks.at(-1));
});
