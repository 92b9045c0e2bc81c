/** Something that keeps a scaler from working, as a condition's reason and a message with the cause and the cure. */
export interface Problem {
  readonly reason: string;
  readonly message: string;
  /** Set where waiting cannot help, and someone must change the spec. */
  readonly stalled?: true;
}
