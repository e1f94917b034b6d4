import { setFlagsFromString } from 'node:v8';

/** On a machine with memory to spare, V8 lets garbage grow to three times the live heap. This stops it at as much again. */
export const keepHeapSmall = (): void => setFlagsFromString('--heap-growing-percent=100');
