/** The API server answered, and refused. */
export class ApiError extends Error {
  override readonly name = 'ApiError';

  constructor(
    readonly status: number,
    /** The `reason` of the Status, such as `Conflict`; empty if the reply was not a Status. */
    readonly reason: string,
    message: string,
    readonly retryAfterMs?: number,
    /** With a 410 for a page of a list: where to go on from, at a later resourceVersion. */
    readonly continueToken?: string,
  ) {
    super(message);
  }
}

export type TransportFault = 'timeout' | 'network' | 'tooLarge' | 'malformed';

/** No usable answer came. */
export class TransportError extends Error {
  override readonly name = 'TransportError';

  constructor(
    readonly kind: TransportFault,
    message: string,
    /** False only where the request is known not to have left, so that a write cannot have taken effect. */
    readonly sent = true,
  ) {
    super(message);
  }
}

/** The request was given up on purpose: its guard said no, its signal was aborted or the client was closed. */
export class Abandoned extends Error {
  override readonly name = 'Abandoned';
}

/** There is no usable way to reach a cluster. The message names the cause and the cure. */
export class ConfigError extends Error {
  override readonly name = 'ConfigError';
}

export function hasStatus(error: unknown, code: number): boolean {
  return error instanceof ApiError && error.status === code;
}

/** Whether another attempt may well succeed. */
export function isTransient(error: unknown): boolean {
  return (
    error instanceof TransportError || (error instanceof ApiError && (error.status === 409 || error.status >= 500))
  );
}

/** The text of a failure. A host whose every address refuses gives an error with a code and no message. */
export function causeOf(error: unknown): string {
  const { message, code } = Object(error) as { message?: string; code?: string };
  return message || code || String(error);
}

const MAX_MESSAGE_LENGTH = 1000;

/** Reads a refusal: a Status from the API server, or any text from something in front of it. */
export function refusal(status: number, body: string, retryAfter?: string): ApiError {
  const { reason, message, metadata } = fieldsIn(body);
  const text = typeof message === 'string' && message !== '' ? message : `HTTP ${status} ${body}`;
  // Through a buffer, because a slice of a string would keep the whole body alive.
  const short = Buffer.from(text.slice(0, MAX_MESSAGE_LENGTH).trim()).toString();
  const retryAfterMs = /^\d+$/.test(retryAfter ?? '') ? Number(retryAfter) * 1000 : undefined;
  const continueToken = (metadata as { continue?: string } | null | undefined)?.continue;
  return new ApiError(status, typeof reason === 'string' ? reason : '', short, retryAfterMs, continueToken);
}

/** The fields of a JSON object, and none for any other text. */
export function fieldsIn(text: string): Readonly<Record<string, unknown>> {
  try {
    return Object(JSON.parse(text)) as Record<string, unknown>;
  } catch {
    return {};
  }
}
