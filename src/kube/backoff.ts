export interface Backoff {
  readonly firstMs: number;
  readonly maxMs: number;
}

/** The wait after a number of failures in a row: it doubles, and is spread so that those who failed together part. */
export function backoffMs({ firstMs, maxMs }: Backoff, failures: number): number {
  return Math.min(maxMs, firstMs * 2 ** (failures - 1)) * (1 - Math.random() / 2);
}
