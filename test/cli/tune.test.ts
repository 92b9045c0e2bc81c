import { describe, expect, test } from '@jest/globals';
import { load } from 'js-yaml';
import { parseSpec } from '../../src/api/parse-spec.ts';
import { depas } from '../support/cli.ts';

const PAPER = '--desired-load 0.8 --probability 0.99';
const tune = (line: string) => depas(['tune', ...line.split(' ')]);
const json = async (line: string) => JSON.parse((await tune(`${line} -o json`)).stdout);
const prose = async (line: string) => (await tune(line)).stdout.replace(/\s+/g, ' ');

describe('JSON', () => {
  test('holds the question and its answer', async () => {
    expect(await json('min-delta --replicas 100 --desired-load 80% --probability 99%')).toEqual({
      replicas: 100,
      desiredLoad: 0.8,
      probability: 0.99,
      method: 'chernoff',
      delta: 0.0933393,
    });
    expect(await json(`min-n --delta 5% ${PAPER}`)).toMatchObject({ delta: 0.05, replicas: 342 });
    const { probability } = await json('correctness --replicas 100 --load 40% --desired-load 0.8 --delta 0.094');
    expect(probability).toBeCloseTo(0.7677, 6);
  });

  test('has a null δ where there is no solution', async () => {
    expect(await json(`min-delta --replicas 11 ${PAPER}`)).toMatchObject({ delta: null, smallestReplicas: 12 });
  });

  test.each([
    ['min-delta --replicas 100 --delta-step 0.001', { delta: 0.094 }],
    ['min-delta --replicas 100 --method binomial --load-step exact', { delta: 0.077 }],
    ['min-n --delta 0.15 --method chebyshev --replicas-step 100', { replicas: 800 }],
    ['min-n --delta 0.1 --method binomial --load-step 0.0008', { replicas: 60 }],
  ])('follows the method and precisions of %s', async (line, expected) => {
    expect(await json(`${line} ${PAPER}`)).toMatchObject(expected);
  });
});

describe('an answer in words', () => {
  test.each([
    ['min-delta --replicas 100', 'δ = 0.0933393', { band: { delta: 0.0933393 } }],
    ['min-n --delta 0.05', 'n = 342', { minReplicas: 342, band: { delta: 0.05 } }],
  ])('to %s says what it covers, and gives fields that the resource accepts', async (line, first, fields) => {
    const { stdout } = await tune(`${line} ${PAPER}`);
    expect(stdout.split('\n')[0]).toBe(first);
    expect(stdout).toContain('covers scale-out only');
    const { spec } = load(/^ {2}spec:\n( {4}.*\n)+/m.exec(stdout)![0]) as { spec: object };
    expect(parseSpec({ scaleTargetRef: { name: 'web' }, maxReplicas: 500, ...spec }, 'refuse')).toMatchObject({
      spec: { desiredLoad: 0.8, correctnessProbability: 0.99, ...fields },
    });
  });

  test('names the smallest fleet that has a solution, and is no failure', async () => {
    const { status, stdout } = await tune(`min-delta --replicas 5 ${PAPER}`);
    expect(status).toBe(0);
    expect(stdout).toContain('No solution for 5 replicas at 99%: the smallest fleet that has one is 12.');
  });

  test('warns of a band that a CPU-limited pod cannot leave', async () => {
    expect(await prose(`min-delta --replicas 12 ${PAPER}`)).toContain('reaches past 100%');
    expect(await prose(`min-delta --replicas 100 ${PAPER}`)).not.toContain('reaches past 100%');
  });

  test('never rounds a near miss up to a certainty', async () => {
    const line = 'correctness --replicas 300 --load 1.2 --desired-load 0.8 --delta 0.094';
    expect((await json(line)).probability).toBeGreaterThan(0.9999995);
    expect(await prose(line)).toMatch(/^P = 0\.999999 .* is 99\.99%/);
  });

  test('claims no more for a binomial search than it tried', async () => {
    expect(await prose(`min-delta --replicas 25 ${PAPER} --method binomial`)).toMatch(/exactly 25 .* that was tried/);
  });

  test.each([
    [
      '0.4',
      'each pod removes itself with probability 0.5. The chance that the load ends between 70.6% and 89.4% is 76.76%.',
    ],
    ['0.85', 'A load of 85% is already between 70.6% and 89.4%'],
    ['1', 'each pod adds another with probability 0.25.'],
    ['2.4', 'each pod adds 2. The chance'],
    ['2', 'each pod adds 1, and one more with probability 0.5.'],
  ])('tells what the pods do at a load of %s', async (at, sentence) => {
    expect(await prose(`correctness --replicas 100 --load ${at} --desired-load 0.8 --delta 0.094`)).toContain(sentence);
  });
});

describe('a range', () => {
  test('includes both ends, without binary noise', async () => {
    const rows: { delta: number }[] = await json(`min-n --delta 0.05:0.15:0.005 ${PAPER}`);
    expect(rows.map(({ delta }) => delta)).toEqual(Array.from({ length: 21 }, (_, index) => (50 + 5 * index) / 1000));
  });

  test("of the paper's figure is within the limit on binomial terms", async () => {
    expect(await json(`min-delta --replicas 25:1000:5 ${PAPER} --method binomial`)).toHaveLength(196);
  }, 120_000);

  test('stops short of an end that its step does not reach', async () => {
    expect(await json(`min-delta --replicas 25:29:5 ${PAPER}`)).toMatchObject([{ replicas: 25 }]);
  });

  test('combines with another', async () => {
    const rows: Record<string, number>[] = await json(
      'min-delta --replicas 20:30:10 --desired-load 0.8 --probability 90%:95%:5%',
    );
    expect(rows.map((row) => [row.replicas, row.probability])).toEqual([
      [20, 0.9],
      [20, 0.95],
      [30, 0.9],
      [30, 0.95],
    ]);
  });

  test('prints as CSV', async () => {
    expect((await tune(`min-delta --replicas 11:12:1 ${PAPER} -o csv`)).stdout).toBe(
      'replicas,desiredLoad,probability,method,delta,smallestReplicas\n11,0.8,0.99,chernoff,,12\n12,0.8,0.99,chernoff,0.297965,\n',
    );
  });

  test('prints as a table, with its note on standard error', async () => {
    const { stdout, stderr } = await tune(`min-n --delta 0.05:0.15:0.1 ${PAPER}`);
    expect(stdout.split('\n')).toEqual([
      'DELTA   DESIRED-LOAD   PROBABILITY   METHOD     REPLICAS',
      '0.05    0.8            0.99          chernoff   342',
      '0.15    0.8            0.99          chernoff   41',
      '',
    ]);
    expect(stderr).toContain('spec.minReplicas');
  });
});

test.each([
  ['min-delta --replicas 100 --desired-load 0.8 --probability 1', '--probability must be above 0 and under 1'],
  ['min-delta --replicas 100 --desired-load 80 --probability 0.99', '--desired-load must be a fraction'],
  [`min-delta --replicas 0 ${PAPER}`, '--replicas must be a whole number from 1'],
  [`min-delta --replicas abc ${PAPER}`, 'Write a whole number'],
  [`min-delta --replicas 100 ${PAPER} --load-step fine`, 'or "exact"'],
  [`min-delta --replicas 1:10000:1 ${PAPER} --method binomial`, 'terms together, past the limit of 1e+10'],
  [`min-n --delta 0.01:0.011:0.0005 ${PAPER} --method binomial`, 'The 3 rows could need'],
  [`min-delta ${PAPER}`, "required option '--replicas <n>'"],
  [`min-delta --replicas 1:1000000000:1 ${PAPER}`, 'at most 10000 values'],
  [`min-delta --replicas 1:10 ${PAPER}`, 'FROM:TO:STEP'],
  [`min-delta --replicas 10:1:1 ${PAPER}`, 'a range that rises'],
  [`min-delta --replicas 1:10:0 ${PAPER}`, 'a step above 0'],
  [`min-delta --replicas 1:10:0.5 ${PAPER}`, 'not 1.5'],
  [`min-delta --replicas 100 ${PAPER} --method chebyshev`, 'chernoff, binomial'],
  [`min-delta --replicas 100 ${PAPER} --delta-step 0`, '--delta-step must be'],
  [`min-n --delta 0.8 ${PAPER}`, '--delta must be above 0 and under the desired load of 0.8'],
  [`min-n --delta 1e-7 ${PAPER}`, 'needs more than 2147483647 replicas'],
  [`min-n --delta 0.001 ${PAPER} --method binomial`, 'past its limit of 1e+10'],
  [`min-n --delta 0.01:0.9:0.01 ${PAPER} --method binomial`, 'not 0.8'],
  ['correctness --replicas 1:200:1 --load 0:2:0.01 --desired-load 0.8 --delta 0.1', '40200 rows'],
  ['correctness --replicas 10 --load -1 --desired-load 0.8 --delta 0.1', '--load must be from 0'],
  ['explore', "required option '--html <file>'"],
])('%s gets one line and exit status 2', async (line, cause) => {
  const { status, stdout, stderr } = await tune(line);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(/^error: .*\n$/);
  expect(stderr).toContain(cause);
});

test.each(['min-delta', 'min-n', 'correctness'])("the first example in %s's help works", async (command) => {
  const [, example] = /^ {2}depas tune (.*)/m.exec((await tune(`${command} --help`)).stdout)!;
  expect(await tune(example!)).toMatchObject({ status: 0, stderr: '' });
});
