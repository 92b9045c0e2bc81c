/**
 * Forecasts the work one horizon ahead, and learns how far off such forecasts are, by time of day. With x the work,
 * m its mean over 15 minutes, and ′ for "one horizon ago":
 *
 *   forecast    f = m + a·(x − m)     a is the slope of x − m′ on x′ − m′: 0 where moves are noise, 1 where they last
 *   error       e = x − f′
 *   deviation   √(0.45·(e² in the last hour) + 0.45·(e² at this time of day) + 0.1·(e² in the last day))
 *
 * It holds work, in units of one pod's capacity, so nothing here depends on a target.
 */

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;
export const WEEK_MS = 7 * DAY_MS;
export const SLOTS = 96;
const SLOT_MS = DAY_MS / SLOTS;
const LEVEL_MS = 900_000;
/** A cycle's rise counts up to this many times a day's mean work, so that a glitch does not cost pods for weeks. */
const MOST_RISE = 10;

/** What takes days to learn. */
export interface Pattern {
  /** The time that it was learnt from, up to a week. */
  readonly observedMs: number;
  readonly dayWork: number;
  /** A day's means of (x′ − m′)² and (x′ − m′)(x − m′). */
  readonly moveSquare: number;
  readonly moveProduct: number;
  /** Means of e². */
  readonly hourSquare: number;
  readonly daySquare: number;
  /** For each quarter of an hour of the UTC day, the mean of 2·max(e, 0)², since only rises hurt. NaN until seen. */
  readonly slotSquares: readonly number[];
}

interface Moment {
  readonly timeMs: number;
  readonly work: number;
  readonly level: number;
}

export interface Forecaster extends Pattern {
  /** Back to one horizon ago, oldest first. */
  readonly recent: readonly Moment[];
  /** The slot in progress, counted from the epoch, and the integral of its squares over `ms`. */
  readonly open?: { readonly slot: number; readonly ms: number; readonly sum: number };
}

export interface Clock {
  readonly nowMs: number;
  readonly periodMs: number;
  /** From a rise in the work to new pods serving it. */
  readonly horizonMs: number;
}

export const NEW_FORECASTER: Forecaster = {
  observedMs: 0,
  dayWork: 0,
  moveSquare: 0,
  moveProduct: 0,
  hourSquare: 0,
  daySquare: 0,
  slotSquares: Array<number>(SLOTS).fill(NaN),
  recent: [],
};

/** The last moment that was observed, unless it is too long ago to say anything of the present. */
export function latest({ recent }: Forecaster, { nowMs, periodMs, horizonMs }: Clock): Moment | undefined {
  const last = recent.at(-1);
  return last !== undefined && Math.abs(nowMs - last.timeMs) <= horizonMs + periodMs ? last : undefined;
}

/** The time that this cycle's sample speaks for. A longer gap means missed cycles. */
export function spanOf({ recent }: Forecaster, { nowMs, periodMs }: Clock): number {
  const gapMs = nowMs - (recent.at(-1)?.timeMs ?? -Infinity);
  return gapMs >= 0 && gapMs <= 1.5 * periodMs ? gapMs : periodMs;
}

export function learnWork(past: Forecaster, measured: number, clock: Clock): Forecaster {
  const { nowMs, periodMs, horizonMs } = clock;
  const last = latest(past, clock);
  const work = Math.min(measured, (last?.work ?? past.dayWork) + MOST_RISE * Math.max(1, past.dayWork));
  if (last === undefined || nowMs <= last.timeMs) {
    const first = past.observedMs === 0 ? measured : work;
    return { ...past, recent: [{ timeMs: nowMs, work: first, level: first }] };
  }

  const ms = spanOf(past, clock);
  const observedMs = Math.min(WEEK_MS, past.observedMs + ms);
  // An exponential mean, which is a plain one until its time has been observed.
  const mean = (old: number, value: number, overMs: number): number =>
    old + (value - old) * Math.min(1, ms / Math.min(overMs, observedMs));
  const start = past.recent.findLastIndex(({ timeMs }) => nowMs - timeMs >= horizonMs - periodMs / 2);
  const recent = past.recent.slice(Math.max(0, start));
  const then = recent[0] ?? last;
  recent.push({ timeMs: nowMs, work, level: mean(last.level, work, LEVEL_MS) });

  const move = then.work - then.level;
  const error = work - forecast(past, then.work, then.level);
  const slot = Math.floor(nowMs / SLOT_MS);
  const open = past.open?.slot === slot ? past.open : { ms: 0, sum: 0 };
  return {
    observedMs,
    dayWork: mean(past.dayWork, work, DAY_MS),
    moveSquare: mean(past.moveSquare, move ** 2, DAY_MS),
    moveProduct: mean(past.moveProduct, move * (work - then.level), DAY_MS),
    hourSquare: mean(past.hourSquare, error ** 2, HOUR_MS),
    daySquare: mean(past.daySquare, error ** 2, DAY_MS),
    slotSquares: open === past.open ? past.slotSquares : withSlotClosed(past),
    recent,
    open: { slot, ms: open.ms + ms, sum: open.sum + ms * 2 * Math.max(0, error) ** 2 },
  };
}

/** Each day of the last week counts alike, and a slot that was seen in part counts in part. */
function withSlotClosed(past: Forecaster): readonly number[] {
  const { open, slotSquares, observedMs } = past;
  if (open === undefined) return slotSquares;
  const index = indexOf(open.slot);
  const days = Number.isNaN(slotSquares[index]) ? 1 : Math.ceil(observedMs / DAY_MS);
  const old = slotSquare(past, open.slot);
  return slotSquares.with(index, old + ((open.sum / open.ms - old) * Math.min(1, open.ms / SLOT_MS)) / days);
}

export function forecast({ moveSquare, moveProduct }: Pattern, work: number, level: number): number {
  const lasting = moveSquare > 0 ? Math.min(1, Math.max(0, moveProduct / moveSquare)) : 1;
  return level + lasting * (work - level);
}

/** How far off a forecast that is made now is likely to be. */
export function deviation(pattern: Pattern, { nowMs, horizonMs }: Clock): number {
  const slot = Math.floor((nowMs + horizonMs) / SLOT_MS);
  const usual = (slotSquare(pattern, slot - 1) + 2 * slotSquare(pattern, slot) + slotSquare(pattern, slot + 1)) / 4;
  return Math.sqrt(0.45 * pattern.hourSquare + 0.45 * usual + 0.1 * pattern.daySquare);
}

function slotSquare({ slotSquares, daySquare }: Pattern, slot: number): number {
  const square = slotSquares[indexOf(slot)] ?? NaN;
  return Number.isNaN(square) ? daySquare : square;
}

function indexOf(slot: number): number {
  return ((slot % SLOTS) + SLOTS) % SLOTS;
}
