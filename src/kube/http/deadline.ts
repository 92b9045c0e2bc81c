import { TransportError } from '../errors.ts';

/**
 * Ends a request, in whichever step it is, when its time is up or it is cancelled. An AbortSignal would do the same
 * at several times the cost per request.
 */
export class Deadline {
  /** Whether the request may have reached the server with no answer yet. */
  sent = false;
  private endMs = 0;
  private timeoutMs = 0;
  private timer: NodeJS.Timeout | undefined;
  private reason: Error | undefined;
  private interrupt: ((reason: Error) => void) | undefined;

  constructor(
    readonly what: string,
    timeoutMs: number,
  ) {
    this.reset(timeoutMs);
  }

  get remainingMs(): number {
    return this.endMs - performance.now();
  }

  reset(timeoutMs: number): void {
    clearTimeout(this.timer);
    this.timeoutMs = timeoutMs;
    this.endMs = performance.now() + timeoutMs;
    this.timer = setTimeout(() => {
      this.cancel(new TransportError('timeout', `${this.what} timed out after ${timeoutMs / 1000} s`, this.sent));
    }, timeoutMs);
  }

  cancel(reason: Error): void {
    this.reason ??= reason;
    this.interrupt?.(this.reason);
  }

  /** Runs one step. It does not begin if the request is over, and is rejected if the request ends meanwhile. */
  step<T>(run: (resolve: (value: T) => void, reject: (error: Error) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.reason !== undefined) throw this.reason;
      this.interrupt = reject;
      run(resolve, reject);
    });
  }

  waitFor<T>(value: Promise<T>): Promise<T> {
    // The step does not begin if the request is already over.
    value.catch(() => undefined);
    return this.step((resolve, reject) => void value.then(resolve, reject));
  }

  /** Waits with the clock stopped, and then starts it afresh. The request can still be cancelled. */
  async suspendFor<T>(value: Promise<T>): Promise<T> {
    clearTimeout(this.timer);
    const result = await this.waitFor(value);
    this.reset(this.timeoutMs);
    return result;
  }

  /** Also lets go of the request, which a Set's discarded table would otherwise keep until a full collection. */
  clear(): void {
    clearTimeout(this.timer);
    this.timer = this.interrupt = undefined;
  }
}
