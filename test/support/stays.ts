import { expect } from '@jest/globals';

/** Lets several more cycles run, and checks that these are all the counts that the workload has ever had. */
export async function expectHistory(scaler, workload, counts: unknown[]) {
  await scaler.cycles(3);
  expect(workload.history).toEqual(counts);
}
