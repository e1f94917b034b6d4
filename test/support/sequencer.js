import { relative } from 'node:path';
import Sequencer from '@jest/test-sequencer';

/** A clean checkout has no timings, and Jest would then start these short but slow files last. */
const SLOW = /^test\/(resilience|afterwards|console|workflows)\//;

export default class SlowFirst extends Sequencer {
  sort(tests) {
    const isSlow = ({ path, context }) => SLOW.test(relative(context.config.rootDir, path));
    return super.sort(tests).toSorted((a, b) => isSlow(b) - isSlow(a));
  }
}
