/**
 * How long after it was sent a request also answers others. It is well under the shortest period, so each cycle
 * gets a new answer, and a request that hangs holds up only those that came with it.
 */
export const SHARE_MS = 500;

/** A request outlasts an impatient first reader, for the sake of those who join it. */
export const REQUEST_TIMEOUT_MS = 10_000;

/** Lets identical requests that come together be sent once. */
export class SharedRequests<T> {
  private readonly recent = new Map<string, Promise<T>>();

  get(key: string, send: () => Promise<T>): Promise<T> {
    let reply = this.recent.get(key);
    if (reply === undefined) {
      reply = send();
      this.recent.set(key, reply);
      setTimeout(() => this.recent.delete(key), SHARE_MS).unref();
    }
    return reply;
  }
}
