import type * as z from 'zod';

/** One type of metric. */
export interface Source<Schema extends z.ZodType = z.ZodType> {
  /** Of the field that goes with the type. */
  readonly schema: Schema;
  readonly description: string;
  /** Whether it is read from the target's pods, and so has nothing to say at zero replicas. */
  readonly perPod: boolean;
  /** A short name for status, events and messages. */
  name(spec: z.output<Schema>): string;
}

/** Gives `name` the type of its argument. */
export function source<Schema extends z.ZodType>(definition: Source<Schema>): Source<Schema> {
  return definition;
}
