/** Series that stand in rows, one below the other or mixed, with a column that says which is which. */
import { findIndex, type List } from './list.ts';
import { isEven, orderOf, stepsOf, usualStepMs } from './trace.ts';

export interface Group {
  readonly name: string;
  readonly rows: readonly number[];
}

const MOST_GROUPS = 50_000;

/** The rows by their labels. Text that never changes, or hardly ever repeats, names no series. */
export function groupRows(columns: readonly List<string>[]): Group[] {
  const labels = columns.filter((cells) => {
    const seen = new Set<string>();
    const most = Math.min(MOST_GROUPS, 0.75 * cells.length);
    return findIndex(cells, (cell) => seen.add(cell).size > most) < 0 && seen.size > 1;
  });
  const groups = new Map<string, number[]>();
  for (let row = 0; row < (labels[0]?.length ?? 0); row++) {
    const name = labels.map((cells) => cells.at(row) || '-').join(' ');
    const rows = groups.get(name);
    if (rows !== undefined) rows.push(row);
    else if (groups.set(name, [row]).size > MOST_GROUPS) return [];
  }
  return [...groups].map(([name, rows]) => ({ name, rows }));
}

export function pick(numbers: Float64Array, rows: readonly number[]): Float64Array {
  return new Float64Array(rows.length).map((_, index) => numbers[rows[index] ?? 0] ?? NaN);
}

/** Whether the rows have an even step only when they are taken apart by these cells, as by a worker's number. */
export function tellsSeriesApart(cells: readonly string[], timesMs: Float64Array): boolean {
  const groups = groupRows([{ length: cells.length, at: (row) => cells[row] ?? '' }]);
  if (groups.length < 2 || isEven(stepsOf(timesMs.toSorted()))) return false;
  return isEven(ownStepsOf(groups, timesMs)) && overlapOf(groups, timesMs) !== 'none';
}

function ownStepsOf(groups: readonly Group[], timesMs: Float64Array): Float64Array {
  const stepsMs = new Float64Array(timesMs.length - groups.length);
  let filled = 0;
  for (const { rows } of groups) {
    stepsMs.set(stepsOf(pick(timesMs, rows).sort()), filled);
    filled += rows.length - 1;
  }
  return stepsMs;
}

/**
 * Whether groups run at the same time. A label such as a weekday or a version only takes turns along one series.
 * Series either share their times, or have them staggered: the points of one fall within the usual step of another.
 */
export function overlapOf(groups: readonly Group[], timesMs: Float64Array): 'none' | 'shared' | 'staggered' {
  const groupOf = new Uint32Array(timesMs.length);
  groups.forEach(({ rows }, group) => rows.forEach((row) => (groupOf[row] = group)));
  const ownStepsMs = ownStepsOf(groups, timesMs);
  const closeMs = 0.75 * usualStepMs(ownStepsMs);
  let [shared, close] = [0, 0];
  orderOf(timesMs).forEach((row, position, order) => {
    const before = order[position - 1] ?? row;
    const stepMs = (timesMs[row] ?? 0) - (timesMs[before] ?? 0);
    if (groupOf[row] === groupOf[before]) return;
    if (stepMs === 0) shared++;
    else if (stepMs < closeMs) close++;
  });
  // Where a group repeats its own times, the rows are events, which have no step.
  const areEvents = ownStepsMs.reduce((zeros, stepMs) => zeros + Number(stepMs === 0), 0) > 0.05 * ownStepsMs.length;
  // A state that comes and goes has no step of its own, while the rows have one.
  if (shared === 0 && !isEven(ownStepsMs) && isEven(stepsOf(timesMs.toSorted()))) return 'none';
  if (close > 1 && !areEvents) return 'staggered';
  return shared > 0 || close > 1 ? 'shared' : 'none';
}
