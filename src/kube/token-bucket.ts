/** Allows `burst` actions at once, and `perSecond` in the long run. */
export class TokenBucket {
  private tokens: number;
  private filledAtMs = performance.now();

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {
    this.tokens = burst;
  }

  take(): boolean {
    if (this.waitMs() > 0) return false;
    this.tokens -= 1;
    return true;
  }

  /** The time until there is a token. */
  waitMs(): number {
    const nowMs = performance.now();
    if (nowMs > this.filledAtMs) {
      this.tokens = Math.min(this.burst, this.tokens + ((nowMs - this.filledAtMs) * this.perSecond) / 1000);
      this.filledAtMs = nowMs;
    }
    return Math.max(0, ((1 - this.tokens) * 1000) / this.perSecond);
  }
}
