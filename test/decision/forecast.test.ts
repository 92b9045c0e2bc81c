import { describe, expect, test } from '@jest/globals';
import {
  DAY_MS,
  deviation,
  forecast,
  latest,
  learnWork,
  NEW_FORECASTER,
  spanOf,
} from '../../src/decision/target/forecast.ts';
import { about } from './worked.ts';
import { START_MS } from './world.ts';

const MINUTE_MS = 60_000;
const at = (minute) => ({ nowMs: START_MS + minute * MINUTE_MS, periodMs: MINUTE_MS, horizonMs: 2 * MINUTE_MS });
const fed = (works, past = NEW_FORECASTER, firstMinute = 0) =>
  works.reduce((forecaster, work, index) => learnWork(forecaster, work, at(firstMinute + index)), past);
/** A week of steady work of 10, last seen at midnight. */
const veteran = (fields) => ({ ...fed([10]), observedMs: 7 * DAY_MS, dayWork: 10, ...fields });
const slots = (squares) => Object.assign(Array(96).fill(NaN), squares);

test.each([
  ['noise', 0, 20],
  ['half lasting', 2, 25],
  ['lasting', 4, 30],
  ['reversed', -4, 20],
  ['growing', 8, 30],
])('where moves are %s (a product of %d over 4), work of 30 over a level of 20 becomes %d', (_, moveProduct, work) => {
  expect(forecast({ moveSquare: 4, moveProduct }, 30, 20)).toBe(work);
});

test('young means are plain ones, of the errors against the work two minutes before', () => {
  // The errors are 10, 20, 6 and −2. The only move is from a level of 25 to 30, and 3 of it last.
  const forecaster = fed([10, 20, 30, 26, 28]);
  expect(forecaster).toMatchObject(
    about({ observedMs: 4 * MINUTE_MS, dayWork: 26, hourSquare: 135, daySquare: 135, moveSquare: 25 / 4 }),
  );
  expect(forecaster.recent.map(({ work }) => work)).toEqual([30, 26, 28]);
  expect(forecast(forecaster, 36, 26)).toBeCloseTo(32);
});

test('old means fade over a quarter of an hour, an hour and a day, and a week is all that counts', () => {
  const forecaster = learnWork(veteran(), 40, at(1));
  expect(forecaster).toMatchObject(
    about({ observedMs: 7 * DAY_MS, hourSquare: 900 / 60, daySquare: 900 / 1440, dayWork: 10 + 30 / 1440 }),
  );
  expect(latest(forecaster, at(1)).level).toBeCloseTo(10 + 30 / 15);
});

test('a cycle that comes up to half a period early is still a horizon later', () => {
  const worksAt = (minute) => learnWork(fed([1, 2, 3]), 4, at(minute)).recent.map(({ work }) => work);
  expect([worksAt(2.5), worksAt(2.49)]).toEqual([
    [2, 3, 4],
    [1, 2, 3, 4],
  ]);
});

test.each([
  [0, 0, 10],
  [1.5, 1.5, 10],
  [1.6, 1, 10],
  [3, 1, 10],
  [3.1, 1, undefined],
  [-0.5, 1, 10],
  [-3.1, 1, undefined],
])('a sample %d minutes after the last speaks for %d, and the latest work is %s', (minute, minutes, work) => {
  expect([spanOf(veteran(), at(minute)) / MINUTE_MS, latest(veteran(), at(minute))?.work]).toEqual([minutes, work]);
});

test.each([4, 0, -1])('a sample at minute %d, after a gap or a step of the clock, teaches nothing', (minute) => {
  const { nowMs } = at(minute);
  expect(learnWork(veteran(), 50, at(minute))).toEqual(veteran({ recent: [{ timeMs: nowMs, work: 50, level: 50 }] }));
});

test.each([
  ["ten times the day's mean", () => veteran({ dayWork: 3 }), 1, 40],
  ['ten pods where the day was idle', () => veteran({ dayWork: 0 }), 1, 20],
  ["as much over the day's mean after a gap", () => veteran({ dayWork: 3 }), 60, 33],
  ['any amount in the first sample', () => NEW_FORECASTER, 0, 1000],
])('a rise counts up to %s', (_, past, minute, work) => {
  expect(learnWork(past(), 1000, at(minute)).recent.at(-1).work).toBe(work);
});

describe('a quarter of an hour', () => {
  test('is learnt when it ends, from its rises alone, and in part if it was seen in part', () => {
    const open = fed([10, 20, 30, 26, 28], NEW_FORECASTER, 25);
    expect(open.slotSquares).toEqual(slots());
    const mean = (2 * (100 + 400 + 36)) / 4;
    expect(fed([28], open, 30).slotSquares).toEqual(about(slots({ 1: 135 + ((mean - 135) * 4) / 15 })));
  });

  test.each([
    ['the first time in full', NaN, 50],
    ['on its third day by a third', 20, 30],
  ])('counts %s', (_, known, square) => {
    const open = { slot: START_MS / 900_000 - 1, ms: 16 * MINUTE_MS, sum: 50 * 16 * MINUTE_MS };
    const past = veteran({ observedMs: 2.5 * DAY_MS, slotSquares: slots({ 95: known }), open });
    expect(learnWork(past, 10, at(1)).slotSquares[95]).toBeCloseTo(square);
  });
});

test.each([
  ['around midnight', 12, (8 + 2 * 16 + 40) / 4],
  ['a horizon ahead, with the day for a quarter that is unknown', 13, (16 + 2 * 40 + 100) / 4],
])('the deviation weighs the hour, the day and the three quarters %s', (_, minute, usual) => {
  const pattern = { hourSquare: 60, daySquare: 100, slotSquares: slots({ 95: 8, 0: 16, 1: 40 }) };
  expect(deviation(pattern, at(minute))).toBeCloseTo(Math.sqrt(0.45 * 60 + 0.45 * usual + 10), 6);
});
