/** The text that `promtool query range` prints: `{job="web"} =>`, and then lines such as `950 @[1741874400]`. */
import { InputError } from '../input-error.ts';
import { Cells } from './list.ts';
import { readPoints, type Point, type PointSeries } from './points.ts';
import { count } from './rows.ts';
import { MAX_TRACE_POINTS, problemAt, quoted, tooManyPoints, type Reading, type TraceHints } from './trace.ts';

export const LOOKS_LIKE_PROMTOOL = /=>\s+\S+ @\[\d/;

export function readPromtool(text: string, hints: TraceHints): Reading {
  if (count(text, / @\[/g) > MAX_TRACE_POINTS) throw tooManyPoints();
  const blocks: { name: string; lines: Cells }[] = [];
  for (const { 0: written, index } of text.matchAll(/\S.*/g)) {
    const line = written.trimEnd();
    const block = blocks.at(-1);
    if (line.endsWith('=>')) blocks.push({ name: line.slice(0, -2).trim(), lines: new Cells() });
    else if (line.includes('=>')) throw new InputError('this is the answer to an instant query. Use query range.');
    else if (block !== undefined && /^\S+ @\[[\d.]+\]$/.test(line)) block.lines.push(line.slice(0, -1));
    else if (block !== undefined) {
      throw problemAt(`line ${count(text.slice(0, index), /\n/g) + 1}`, `${quoted(line)} is not a point of a series.`);
    }
  }
  const series = blocks.map(({ name, lines }): PointSeries => {
    const at = (index: number): Point => {
      const [value, time] = lines.at(index).split(' @[');
      return [time, value];
    };
    return { name, points: { length: lines.length, at } };
  });
  return readPoints(series, hints);
}
