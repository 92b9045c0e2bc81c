/**
 * Sums one metric's series in a page of Prometheus or OpenMetrics text, as the page arrives. Only lines that hold the
 * metric's name are decoded, so a large page costs a search through its bytes, and no memory.
 */
import type { LabelSelector } from '../../kube/selector.ts';
import { SourceError } from '../failure.ts';

export const MAX_LINE_BYTES = 2 ** 20;
const NEWLINE = 0x0a;

// Each part can match in one way only, so that no line makes these backtrack far.
const QUOTED = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const BARE = String.raw`[^\s{}",=#]+`;
const LINE_START = new RegExp(String.raw`\s*(${BARE})?\s*(\{\s*)?`, 'y');
/** A label, or with no value the metric's quoted name. Prometheus needs no comma after a label. */
const ITEM = new RegExp(String.raw`(${BARE}|${QUOTED})\s*(?:=\s*(${QUOTED})\s*(?:,\s*)?|,\s*|(?=\}))`, 'ys');
const NUMBER = String.raw`[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)`;
/** The value, then perhaps a timestamp, and a start time and an exemplar, which are not used. */
const LINE_END = new RegExp(String.raw`\s*(${NUMBER})(?:\s+(${NUMBER}))?(?:\s+[cs]t@${NUMBER})?(?:\s+#.*|\s*)$`, 'iys');
const TYPE_LINE = new RegExp(String.raw`^\s*#\s*TYPE\s+(${BARE}|${QUOTED})\s+(\w+)`);
/** The first line that is neither blank nor a free comment. It tells a page of metrics from any other. */
const TELLING_LINE = /^[ \t\ufeff]*(?:(#[ \t]*(?:HELP|TYPE|UNIT|EOF)\b)|[^#\s][^\n]*)/m;
/** What histograms and summaries add to their name, for the series that only rise. */
const CUMULATIVE_PART = /(?<=.)_(?:count|sum|bucket)$/;

export interface WantedMetric {
  readonly name: string;
  readonly selector?: LabelSelector;
}

export interface PageValue {
  /** NaN if a series is negative, so that it cannot hide in the sum. */
  readonly value: number;
  /** `Absent`, with a value of 0, only where that was asked for. */
  readonly kind: 'Counter' | 'Gauge' | 'Absent';
}

interface Point {
  /** The name and the labels, as they are written. */
  readonly series: string;
  readonly labels: ReadonlyMap<string, string>;
  readonly value: number;
  /** NaN if it has none. */
  readonly timestamp: number;
}

export class PageParser {
  private readonly family: string;
  /** The family's name as far as it is sure to be written as it is. */
  private readonly needle: Buffer;
  private readonly tests: ReturnType<typeof testsOf>;
  private unfinished: Buffer[] = [];
  private unfinishedBytes = 0;
  /** Of the matching series before the last, which may yet get a later point. */
  private sum = 0;
  private last: Point | undefined;
  private kind: PageValue['kind'];
  private hasName = false;
  private isMetrics: boolean | undefined;

  constructor(
    private readonly wanted: WantedMetric,
    private readonly ifAbsent: 'Missing' | 'Zero' = 'Missing',
  ) {
    this.family = wanted.name.replace(CUMULATIVE_PART, '');
    this.needle = Buffer.from(/^[^"\\\n]+/.exec(this.family)?.[0] ?? '\\');
    this.tests = testsOf(wanted.selector);
    this.kind = wanted.name.endsWith('_total') ? 'Counter' : 'Gauge';
  }

  /** Like `end`, throws a `SourceError` that repeats nothing of the page. */
  write(chunk: Buffer): void {
    const firstEnd = chunk.indexOf(NEWLINE) + 1;
    const lastEnd = chunk.lastIndexOf(NEWLINE) + 1;
    if (firstEnd > 0) {
      this.keep(chunk.subarray(0, firstEnd));
      this.finishLine();
      this.search(chunk.subarray(firstEnd, lastEnd));
    }
    this.keep(chunk.subarray(lastEnd));
  }

  /** A program with no series yet sends an empty page, and so does a health check. Only its type tells which it is. */
  end(contentType = ''): PageValue {
    this.finishLine();
    if (this.last !== undefined) return { value: this.sum + this.last.value, kind: this.kind };
    const isMetrics = this.hasName || (this.isMetrics ?? /^(text\/plain|application\/openmetrics)/i.test(contentType));
    if (isMetrics && this.ifAbsent === 'Zero') return { value: 0, kind: 'Absent' };
    const cause = this.hasName
      ? "The pod's page has this metric, but no series that matches the selector."
      : "The pod's page has no series of this name. Check the name, the port and the path.";
    const hint = isMetrics
      ? 'If the program creates it only with its first work, write "ifAbsent: Zero".'
      : 'It does not look like a page of metrics.';
    throw new SourceError('MetricNotFound', `${cause} ${hint}`);
  }

  private keep(part: Buffer): void {
    this.unfinished.push(part);
    this.unfinishedBytes += part.length;
    if (this.unfinishedBytes > MAX_LINE_BYTES) throw garbled();
  }

  private finishLine(): void {
    this.search(Buffer.concat(this.unfinished));
    this.unfinished = [];
    this.unfinishedBytes = 0;
  }

  private search(lines: Buffer): void {
    this.isMetrics ??= beginsAsMetrics(lines.toString());
    for (let at = lines.indexOf(this.needle); at >= 0; at = lines.indexOf(this.needle, at)) {
      const start = lines.lastIndexOf(NEWLINE, at) + 1;
      at = lines.indexOf(NEWLINE, at);
      if (at < 0) at = lines.length;
      const line = lines.toString('utf8', start, at);
      if (line.trimStart().startsWith('#')) this.readComment(line);
      else this.readSeries(line);
    }
  }

  private readComment(line: string): void {
    const [, written = '', type = ''] = TYPE_LINE.exec(line) ?? [];
    const name = unquote(written);
    if (name === this.wanted.name && type === 'gauge') this.kind = 'Gauge';
    if (name === this.wanted.name && type === 'counter') this.kind = 'Counter';
    if (name === this.family && name !== this.wanted.name && /^(histogram|summary)$/.test(type)) this.kind = 'Counter';
  }

  private readSeries(line: string): void {
    const point = pointIn(line, this.wanted.name);
    if (point === 'another') return;
    if (point === 'garbled') throw garbled();
    this.hasName = true;
    if (!this.tests.every(({ key, values, isIn }) => values.includes(point.labels.get(key) ?? '') === isIn)) return;
    // OpenMetrics allows several points of a series, one after the other and in order of time.
    const { last } = this;
    if (last && !(last.series === point.series && last.timestamp < point.timestamp)) this.sum += last.value;
    this.last = point;
  }
}

/** With a wanted name, a fault counts only in a line that is known to be that metric's. */
function pointIn(line: string, wanted?: string): Point | 'another' | 'garbled' {
  const [, bareName, brace] = matchAt(LINE_START, line, 0) ?? [];
  if (bareName !== undefined && bareName !== (wanted ?? bareName)) return 'another';
  let name = bareName;
  let at = LINE_START.lastIndex;
  const labels = new Map<string, string>();
  if (brace !== undefined) {
    for (let item; (item = matchAt(ITEM, line, at)); at = ITEM.lastIndex) {
      const [, key = '', value] = item;
      if (value !== undefined) labels.set(unquote(key), unquote(value));
      else if (name === undefined && key.startsWith('"')) name = unquote(key);
      else break;
    }
  }
  if (name === undefined || name !== (wanted ?? name)) return 'another';
  const isClosed = brace === undefined || line[at++] === '}';
  const [, number, timestamp] = (isClosed ? matchAt(LINE_END, line, at) : null) ?? [];
  if (number === undefined) return 'garbled';
  const value = Number(number);
  return { series: line.slice(0, at), labels, value: value >= 0 ? value : NaN, timestamp: Number(timestamp) };
}

/** Undefined if the lines do not tell. */
function beginsAsMetrics(lines: string): boolean | undefined {
  const [line, descriptor] = TELLING_LINE.exec(lines) ?? [];
  return line === undefined ? undefined : descriptor !== undefined || typeof pointIn(line) === 'object';
}

/** As in Prometheus, a label that is absent is the same as one that is empty, and a value may be any text. */
function testsOf({ matchLabels = {}, matchExpressions = [] }: LabelSelector = {}): {
  key: string;
  values: readonly string[];
  isIn: boolean;
}[] {
  return [
    ...Object.entries(matchLabels).map(([key, value]) => ({ key, values: [value], isIn: true })),
    ...matchExpressions.map(({ key, operator, values = [] }) => ({
      key,
      values: values.length > 0 ? values : [''],
      isIn: operator === 'In' || operator === 'DoesNotExist',
    })),
  ];
}

function matchAt(sticky: RegExp, line: string, at: number): RegExpExecArray | null {
  sticky.lastIndex = at;
  return sticky.exec(line);
}

function unquote(text: string): string {
  if (!text.startsWith('"')) return text;
  const inner = text.slice(1, -1);
  return inner.includes('\\') ? inner.replace(/\\([n"\\])/g, (_, next: string) => (next === 'n' ? '\n' : next)) : inner;
}

function garbled(): SourceError {
  return new SourceError('InvalidReply', "The pod's page is not Prometheus or OpenMetrics text.");
}
