/** Leads from a path within a parsed value back to the line on which it was written. */
import { EVENT_ID, getScalarValue, type Event } from 'js-yaml';

export type Path = readonly PropertyKey[];

export interface FieldProblem {
  /** From the root of the manifest. */
  readonly path: Path;
  readonly message: string;
}

/** A stretch of a file, and what the parser made of it. */
export interface Parsed {
  readonly text: string;
  readonly events: readonly Event[];
  /** `hpa.yaml, line 12`, for a position in `text`. */
  readonly whereIs: (position: number) => string;
}

/** A value in a file. Its children are looked up only on demand, since most files have no error to place. */
export class Place {
  private children?: ReadonlyMap<string, Place>;

  /** `index` is that of the value's first event, and `position` where it, or its key, begins in the text. */
  constructor(
    private readonly parsed: Parsed,
    private readonly index: number,
    private readonly position = positionOf(parsed.events[index]),
  ) {}

  /** For messages: `hpa.yaml, line 12`. */
  get where(): string {
    return this.parsed.whereIs(this.position);
  }

  /** The text of the whole document. */
  get documentText(): string {
    return this.parsed.text;
  }

  /** A field that is absent, or that comes through an alias, is placed at the nearest parent that is written out. */
  at([key, ...rest]: Path): Place {
    if (key === undefined) return this;
    this.children ??= new Map(this.entries());
    return this.children.get(String(key))?.at(rest) ?? this;
  }

  /** The paths of the keys that are written twice, down to `depth` levels. */
  *repeatedKeys(depth = Infinity): Generator<string[]> {
    if (depth === 0) return;
    const seen = new Set<string>();
    for (const [key, child] of this.entries()) {
      if (seen.has(key) && key !== '<<') yield [key];
      seen.add(key);
      for (const path of child.repeatedKeys(depth - 1)) yield [key, ...path];
    }
  }

  private *entries(): Generator<[string, Place]> {
    const { events, text } = this.parsed;
    const type = events[this.index]?.type;
    if (type !== EVENT_ID.MAPPING && type !== EVENT_ID.SEQUENCE) return;
    for (let at = this.index + 1, count = 0; events[at]?.type !== EVENT_ID.POP; at = after(events, at)) {
      const first = events[at];
      if (type === EVENT_ID.MAPPING) at = after(events, at);
      const key = type === EVENT_ID.MAPPING && first?.type === EVENT_ID.SCALAR ? getScalarValue(text, first) : count++;
      yield [String(key), new Place(this.parsed, at, Math.max(positionOf(first), this.position))];
    }
  }
}

/** The index of the event that follows the whole value which begins at `index`. */
function after(events: readonly Event[], index: number): number {
  let depth = 0;
  do {
    const type = events[index++]?.type;
    if (type === EVENT_ID.MAPPING || type === EVENT_ID.SEQUENCE) depth++;
    if (type === EVENT_ID.POP) depth--;
  } while (depth > 0);
  return index;
}

/** Negative for an empty value. */
function positionOf(event: Event | undefined): number {
  if (event?.type === EVENT_ID.SCALAR) return event.valueStart;
  if (event?.type === EVENT_ID.ALIAS) return event.anchorStart;
  return event !== undefined && 'start' in event ? event.start : -1;
}

/** Names the line of a position in `text`, which follows `linesBefore` lines of the file. */
export function lineFinder(name: string, text: string, linesBefore: number): Parsed['whereIs'] {
  let ends: number[] | undefined;
  return (position) => {
    ends ??= Array.from(text.matchAll(/\n/g), ({ index }) => index);
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((ends[middle] ?? Infinity) < position) low = middle + 1;
      else high = middle;
    }
    return `${name}, line ${linesBefore + low + 1}`;
  };
}
