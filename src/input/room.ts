/** Running out of heap aborts Node with no word of the cause, so a text that would not fit is refused beforehand. */
import { getHeapStatistics } from 'node:v8';
import { InputError } from '../input-error.ts';

/** A key, a value or the end of a collection takes about 130 bytes once parsed. The rest is for what is made of it. */
const BYTES_PER_EVENT = 190;
/** The heap's limit includes its young generation, of up to this size, where nothing can stay. */
const YOUNG_BYTES = 192 * 2 ** 20;

/** The heap in use includes garbage, which must not get an everyday file refused. */
const LEAST_ROOM = 50_000;

/** How many of the parser's events the heap has room for now. */
export function roomForEvents(): number {
  const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics();
  return Math.max(LEAST_ROOM, (limit - Math.min(YOUNG_BYTES, limit / 2) - used) / BYTES_PER_EVENT);
}

/** Throws InputError if a document may have more events than that. There is about one for each mark of structure. */
export function checkRoom(document: string, room: number, name: string): void {
  const marks = /[\n:,[{?-]/g;
  for (let count = 1; marks.test(document); count++) {
    if (count <= room) continue;
    throw new InputError(
      `${name} is too large for the memory that Node may use. Give it in parts, such as one namespace at a time, ` +
        'or allow more with NODE_OPTIONS=--max-old-space-size=4096.',
    );
  }
}
