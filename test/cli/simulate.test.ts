import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from '@jest/globals';
import { load } from 'js-yaml';
import { parseSpec } from '../../src/api/parse-spec.ts';
import { depas } from '../support/cli.ts';

const folder = mkdtempSync(join(tmpdir(), 'depas-simulate-'));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
function file(content: string | Buffer) {
  const path = join(folder, String(++files));
  writeFileSync(path, content);
  return path;
}

/** A point a minute. */
const trace = (minutes: number, demandAt: (minute: number) => number) =>
  file(Array.from({ length: minutes + 1 }, (_, at) => `${1741824000 + 60 * at},${demandAt(at).toFixed(2)}\n`).join(''));
const FLAT = ['--trace', trace(60, () => 700), '--noise', '0'];
const wave = (minute: number) => 1000 + 600 * Math.sin(minute / 3);
const WAVE = ['--trace', trace(60, wave), '--capacity', '50'];

const DAYS = ['--trace', trace(2880, (minute) => wave(minute / 60)), '--capacity', '100'];

const scaler = (spec: string) =>
  `apiVersion: depas.io/v1alpha1\nkind: DepasScaler\nmetadata: {name: shop, uid: x}\nspec: {scaleTargetRef: {name: shop}, ${spec}}\n`;
const hpa = (spec: string) =>
  `apiVersion: autoscaling/v2\nkind: HorizontalPodAutoscaler\nmetadata: {name: shop}\nspec: {scaleTargetRef: {kind: Deployment, name: shop}, maxReplicas: 90, ${spec}}\n`;
const CPU_AT_35 =
  'metrics: [{type: Resource, resource: {name: cpu, target: {type: Utilization, averageUtilization: 35}}}]';

const RPS_AT_25 =
  'metrics: [{type: Pods, pods: {metric: {name: rps}, target: {type: AverageValue, averageValue: 25}}}]';

async function json(...args: string[]) {
  const { status, stdout, stderr } = await depas([...args, '-o', 'json']);
  expect({ status, stderr: status === 0 ? '' : stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

test.each([['simulate'], ['recommend', '--max-unserved', '1%']])('%s says what it read', async (...command) => {
  const rows = Array.from({ length: 12 }, (_, at) => `${60 * at},a,100\n${60 * at},b,200\n`);
  const args = [...command, '--trace', file(`tick,pod,rps\n${rows.join('')}`), '--capacity', '100', '-o', 'json'];
  const { stdout, stderr } = await depas([...args, '--time-column', 'tick', '--sum']);
  expect(JSON.parse(stdout).trace).toMatchObject({ series: ['a', 'b'], timeColumn: 'tick', peak: 300 });
  expect(stderr).toContain('note: The demand is the sum of "a", "b", and the time is "tick".');
});

describe('simulate', () => {
  const podHours = async (...args: string[]) => {
    const { policies } = await json('simulate', ...FLAT, ...args);
    return [policies.depas.podHours, policies.paper.podHours, policies.hpa.podHours];
  };

  test('a steady hour costs its replicas and nothing else', async () => {
    const steady = { podHours: 10, unservedShare: 0, timeInBand: 1, podStarts: 0, reversals: 0 };
    const { policies } = await json('simulate', ...FLAT, '--capacity', '100');
    expect(policies).toMatchObject({ depas: steady, paper: steady, hpa: steady });
  });

  test('--peers adds a policy, changes no other, and refuses more links than it can hold', async () => {
    const { peers, ...others } = (await json('simulate', ...WAVE, '--peers', '8')).policies;
    expect(others).toEqual((await json('simulate', ...WAVE)).policies);
    expect(peers.podHours / others.paper.podHours).toBeCloseTo(1, 0);
    expect((await depas(['simulate', ...WAVE, '--peers', '8'])).stdout).toMatch(/hpa +peers\n/);
    const { status, stderr } = await depas(['simulate', ...FLAT, '--peak-replicas', '50000', '--peers', '41']);
    expect(status).not.toBe(0);
    expect(stderr).toContain('--peers can be at most 40 for a peak of 50000 replicas.');
  });

  test('--peak-replicas sizes the fleet at the desired load', async () => {
    expect(await podHours('--peak-replicas', '30', '--desired-load', '80%')).toEqual([30, 30, 30]);
  });

  test('an HPA alone is also the scaler', async () => {
    expect(await podHours('--capacity', '100', '--scaler', file(hpa(CPU_AT_35)))).toEqual([20, 20, 20]);
  });

  test('a scaler and an HPA each keep their own target, in UTF-16 with empty documents too', async () => {
    const text = `\uFEFF---\n---\n${scaler('maxReplicas: 99, desiredLoad: 0.5')}---\n${hpa(CPU_AT_35)}---\n`;
    const both = file(Buffer.from(text.replaceAll('\n', '\r\n'), 'utf16le'));
    expect(await podHours('--capacity', '100', '--scaler', both)).toEqual([14, 14, 20]);
  });

  test("an HPA's amount is set against the scaler's capacity, and a metric's own desired load counts", async () => {
    const own = 'metrics: [{type: Pods, desiredLoad: 0.5, pods: {metric: {name: rps}, capacity: 100}}]';
    const manifests = ['--scaler', file(scaler(`maxReplicas: 99, ${own}`)), '--hpa', file(hpa(RPS_AT_25))];
    expect(await podHours('--capacity', '100', ...manifests)).toEqual([14, 14, 28]);
  });

  test('an HPA alone aims at its amount, whatever a pod can handle', async () => {
    expect(await podHours('--capacity', '100', '--scaler', file(hpa(RPS_AT_25)))).toEqual([28, 28, 28]);
  });

  test('a lag that blinds depas is pointed out', async () => {
    const { stderr } = await depas(['simulate', ...WAVE, '--metric-lag-seconds', '200']);
    expect(stderr).toContain('maxSampleAgeSeconds of 180');
  });

  test('--runs gives the mean and the range of the runs with the next seeds', async () => {
    const alone = async (seed: string) => (await json('simulate', ...WAVE, '--seed', seed)).policies.paper.podHours;
    const [first, second] = [await alone('5'), await alone('6')];
    const { policies, spread } = await json('simulate', ...WAVE, '--seed', '5', '--runs', '2');
    expect(first).not.toBe(second);
    expect(policies.paper.podHours).toBe((first + second) / 2);
    expect(spread.paper.podHours).toEqual({ min: Math.min(first, second), max: Math.max(first, second) });
  });

  test('--headroom changes depas alone', async () => {
    const { policies: plain } = await json('simulate', ...WAVE);
    const { policies } = await json('simulate', ...WAVE, '--headroom');
    expect(policies.depas.podHours).toBeGreaterThan(plain.depas.podHours);
    expect({ ...policies, depas: plain.depas }).toEqual(plain);
  });

  test('--score-after leaves the start out for every policy', async () => {
    const args = ['--trace', trace(60, (minute) => (minute < 10 ? 1400 : 700)), '--noise', '0', '--capacity', '100'];
    const { policies } = await json('simulate', ...args, '--interpolation', 'hold', '--score-after', '30m');
    const steady = { podHours: 5, podStarts: 0, peakReplicas: 10 };
    expect(policies).toMatchObject({ depas: steady, hpa: steady });
  });

  test('--max-unserved gives depas a budget, which it keeps with no hindsight', async () => {
    const { policies, budget } = await json('simulate', ...DAYS, '--max-unserved', '0.2%', '--score-after', '1d');
    expect(budget).toEqual({ maxUnserved: 0.002, maxLoad: 1 });
    expect(policies.depas.unservedShare).toBeLessThan(0.003);
    expect(policies.depas.podHours).toBeLessThan(0.85 * policies.hpa.podHours);
  });

  test("a budget with no --max-load says that a scaler's default differs", async () => {
    const args = ['simulate', ...FLAT, '--capacity', '100', '--max-unserved', '1%'];
    expect((await depas(args)).stderr).toContain('budget.maxLoad is 0.8 by default');
    expect((await depas([...args, '--max-load', '1'])).stderr).not.toContain('by default');
  });

  test('--max-load is where unserved demand begins, and a blind budget is pointed out', async () => {
    const args = ['simulate', ...FLAT, '--capacity', '100', '--max-unserved', '1%', '--max-load', '0.56'];
    expect((await json(...args)).policies.hpa.unservedShare).toBeCloseTo(0.2);
    expect((await depas([...args, '--saturation', '0.6'])).stderr).toContain('--max-load of 0.48 or less');
  });

  test.each([
    [[...WAVE, '--score-after', '1h'], 'nothing to score'],
    [[...WAVE, '--max-unserved', '0'], 'such as 0.002'],
    [FLAT, 'give --capacity'],
    [[...FLAT, '--capacity', '1', '--peak-replicas', '1'], 'cannot be used with'],
    [[...FLAT, '--capacity', '0'], 'above 0'],
    [[...FLAT, '--capacity', '50%'], 'the trace has no unit'],
    [[...FLAT, '--capacity', '1m'], 'the limit is 100000'],
    [['--trace', trace(5, () => 0), '--peak-replicas', '5'], 'zero throughout'],
    [[...WAVE, '--desired-load', '70'], 'such as 0.7'],
    [
      [...WAVE, '--scaler', file(scaler('maxReplica: 5'))],
      'line 4: spec.maxReplica: there is no such field. Write maxReplicas',
    ],
    [[...WAVE, '--scaler', file('kind: Service')], 'holds no DepasScaler'],
    [[...WAVE, '--scaler', file(`${hpa('')}---\n${hpa('')}`)], 'a second HorizontalPodAutoscaler'],
    [['--trace', '-', '--scaler', '-', '--capacity', '1'], 'only one of'],
    [[...WAVE, '--html', WAVE[1]], 'would overwrite'],
    [[...FLAT, '--capacity', '1M', '--hpa', file(hpa(RPS_AT_25))], "in the unit of the HPA's metric"],
    [['--since', '1d'], 'give --prometheus-url and --query too'],
    [['--query', 'up', '--capacity', '1'], 'go together'],
  ])('wrong input is named: case %#', async (args, message) => {
    expect(await depas(['simulate', ...args])).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

describe('recommend', () => {
  test("prints the user's scaler with settings that simulate then finds within the budget", async () => {
    const own = ['--scaler', file(scaler('maxReplicas: 99, victims: Any'))];
    const { stdout } = await depas(['recommend', ...WAVE, ...own, '--max-unserved', '0.5%']);
    const manifest = load(stdout) as { metadata: object; spec: { desiredLoad: number } };
    expect(manifest.metadata).toEqual({ name: 'shop' });
    expect(parseSpec(manifest.spec, 'refuse')).toMatchObject({ spec: { maxReplicas: 99, victims: 'Any' } });

    const unserved = async (desiredLoad: number) => {
      const args = ['--scaler', file(stdout), '--desired-load', String(desiredLoad)];
      return (await json('simulate', ...WAVE, ...args)).policies.depas.unservedShare;
    };
    expect(await unserved(manifest.spec.desiredLoad)).toBeLessThanOrEqual(0.005);
    expect(await unserved(manifest.spec.desiredLoad + 0.15)).toBeGreaterThan(0.005);
  });

  test("an HPA's amount gives way to the capacity, and its other metrics keep their aim", async () => {
    const queue = '{type: External, external: {metric: {name: jobs}, target: {type: AverageValue, averageValue: 7}}}';
    const own = ['--hpa', file(hpa(RPS_AT_25.replace(/]$/, `, ${queue}]`)))];
    const { manifest, desiredLoad } = await json('recommend', ...WAVE, ...own, '--max-unserved', '0.5%');
    expect(manifest.spec.desiredLoad).toBe(desiredLoad);
    expect(manifest.spec.metrics).toEqual([
      { type: 'Pods', pods: { metric: { name: 'rps' }, capacity: '50' } },
      { type: 'External', desiredLoad: 1, external: { metric: { name: 'jobs' }, capacity: 7, valueIs: 'Total' } },
    ]);
  });

  test('the search never sees the end of the trace, and a failed check lowers the load', async () => {
    const advise = (demandAt: (minute: number) => number) =>
      json('recommend', '--trace', trace(40, demandAt), '--capacity', '100', '--max-unserved', '0.1%');
    const calm = await advise(() => 1000);
    const stormy = await advise((minute) => (minute < 34 ? 1000 : 2500));
    expect(stormy.candidates).toEqual(calm.candidates);
    expect([calm.check.passed, stormy.check.passed]).toEqual([true, false]);
    expect(stormy.desiredLoad).toBeLessThan(calm.desiredLoad / 1.5);
    expect(stormy.scores.unservedShare).toBeLessThanOrEqual(0.001);
  });

  test('a trace of two days also gets a budget to try', async () => {
    const own = ['--scaler', file(scaler('maxReplicas: 99, periodSeconds: 600')), '--saturation', '1'];
    const { stdout } = await depas(['recommend', ...DAYS, ...own, '--max-unserved', '0.5%']);
    expect(stdout).toMatch(/within the budget of 0.5%[^]*# +budget: {maxUnserved: 0.005, maxLoad: 0.8}/);
  });

  test('a budget that maxReplicas puts out of reach fails, with the cause', async () => {
    const args = ['recommend', ...WAVE, '--scaler', file(scaler('maxReplicas: 5')), '--max-unserved', '1%'];
    expect(await depas(args)).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining('raise maxReplicas') });
  });
});

describe('a scaler with schedules', () => {
  // The trace begins at midnight UTC. 7 pods are off for 20 minutes of its hour, and then 13 run for 20.
  const windows =
    "{name: night, start: '05:40', end: '06:00', timeZone: Asia/Kolkata, maxReplicas: 0}, " +
    "{name: rush, start: '00:30', end: '00:50', minReplicas: 13, maxReplicas: 13}, " +
    "{name: noon, start: '12:00', end: '13:00', minReplicas: 50}";
  const spec = `maxReplicas: 7, periodSeconds: 420, fallback: {replicas: 7}, schedules: [${windows}]`;
  const flags = ['--scaler', file(scaler(spec)), '--capacity', '140', '--noise', '0', '-o', 'json'];
  const podHours = ({ stdout }) => ['depas', 'hpa'].map((name) => JSON.parse(stdout).policies[name].podHours);

  test('follows them to the second on a trace with dates', async () => {
    const result = await depas(['simulate', '--trace', trace(60, () => 700), ...flags]);
    expect(podHours(result)).toEqual([expect.closeTo((7 * 20 + 13 * 20) / 60, 2), expect.closeTo(7)]);
    expect(result.stderr).toMatch(/begins at 2025-03-13T00:00:00Z.*\n.*Never open during the trace: "noon"/);
  });

  test('says that it leaves them out on a trace without', async () => {
    const result = await depas(['simulate', '--trace', file('seconds,rps\n0,700\n1800,700\n3600,700\n'), ...flags]);
    expect(podHours(result)).toEqual([expect.closeTo(7), expect.closeTo(7)]);
    expect(result.stderr).toContain('The trace has no dates, so spec.schedules is left out.');
  });
});

test("the metric's idleLoad lets a simulated fleet sleep through a trickle", async () => {
  const queue = 'metrics: [{type: External, idleLoad: 0.1, external: {metric: {name: q}, capacity: 100}}]';
  const manifest = file(scaler(`minReplicas: 0, maxReplicas: 9, ${queue}`));
  const { policies } = await json(
    'simulate',
    '--trace',
    trace(60, () => 5),
    '--capacity',
    '100',
    '--scaler',
    manifest,
  );
  expect(policies.depas.podHours).toBeCloseTo(5 / 60, 2);
});
