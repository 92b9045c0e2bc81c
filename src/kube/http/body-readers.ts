import { TransportError } from '../errors.ts';
import type { BodyReader } from './exchange.ts';

const NEWLINE = 0x0a;

/** Gathers bytes up to a limit, and parses them as a JSON object. */
class JsonBuffer {
  private chunks: Buffer[] = [];
  size = 0;

  constructor(
    private readonly what: string,
    private readonly maxBytes: number,
  ) {}

  add(bytes: Buffer): void {
    this.size += bytes.length;
    if (this.size > this.maxBytes) {
      throw new TransportError('tooLarge', `the reply to ${this.what} is larger than ${this.maxBytes} bytes`);
    }
    this.chunks.push(bytes);
  }

  take(): object {
    const text = (this.chunks.length > 1 ? Buffer.concat(this.chunks, this.size) : this.chunks[0])?.toString() ?? '';
    this.chunks = [];
    this.size = 0;
    const value = parsed(text);
    if (typeof value === 'object' && value !== null) return value;
    throw new TransportError('malformed', `the reply to ${this.what} is not a JSON object`);
  }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Reads a body that is one JSON object. */
export function jsonReader(what: string, maxBytes: number): BodyReader<object> {
  const buffer = new JsonBuffer(what, maxBytes);
  return { chunk: (bytes) => buffer.add(bytes), end: () => buffer.take() };
}

/** Reads a body with one JSON object on each line. Lines are cut as bytes, so that no string holds more than one. */
export function jsonLinesReader(what: string, maxLineBytes: number, onLine: (line: object) => void): BodyReader<void> {
  const buffer = new JsonBuffer(what, maxLineBytes);
  const flush = (): void => {
    if (buffer.size > 0) onLine(buffer.take());
  };
  return {
    chunk(bytes) {
      let start = 0;
      for (let end = bytes.indexOf(NEWLINE); end >= 0; end = bytes.indexOf(NEWLINE, start)) {
        if (end > start) buffer.add(bytes.subarray(start, end));
        start = end + 1;
        flush();
      }
      if (start < bytes.length) buffer.add(bytes.subarray(start));
    },
    end: flush,
  };
}
