import { Slots } from '../../../sandbox/nodes/slots.ts';

/** Runs the task for each number below `count`, a few at a time. */
export function inParallel<Result>(count: number, task: (index: number) => Promise<Result>) {
  const slots = new Slots(16);
  return Promise.all(Array.from({ length: count }, (_, index) => slots.run(() => task(index))));
}
