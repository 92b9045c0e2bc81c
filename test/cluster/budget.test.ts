import { expect, test } from '@jest/globals';
import { recordOf, withLearner } from '../../src/controller/state/budget-record.ts';
import { EMPTY_HISTORY } from '../../src/decision/history.ts';
import { depas } from '../support/cli.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { settingsOf } from '../decision/world.ts';

const ELECTED = { args: ['--leader-elect'] };
const cluster = useCluster({ operator: ELECTED });

const budgetWhen = async (scaler, until) =>
  (await eventually(() => scaler.status(), { until: ({ budget }) => budget !== undefined && until(budget) })).budget;

/** Replaces the stored record while no operator runs. */
async function restartWith(scaler, recordFor) {
  await cluster.operator.stop();
  const budget = { record: recordFor(await scaler.get()) };
  await cluster.sandbox.api.patch(`${scaler.path}/status`, { status: { budget } });
  await cluster.startOperator(ELECTED);
}

/** The stored record, as if a day had passed with forecasts that were off by 1. The margin is then 3. */
function aDayOn({ spec, status }) {
  const { memory } = withLearner({ uid: status.targetUID, history: EMPTY_HISTORY }, settingsOf(spec), status);
  const { learner } = memory.history;
  const forecaster = { ...learner.forecaster, observedMs: 86_400_000, dayWork: 10, hourSquare: 1, daySquare: 1 };
  forecaster.slotSquares = forecaster.slotSquares.map(() => 1);
  return recordOf({ ...memory, history: { learner: { ...learner, forecaster } } });
}

test('what a budget has learnt governs, outlasts a restart and a new leader, and goes when it is damaged or the metric changes', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 25, cpu: { total: 10 } });
  const scaler = await namespace.scaler({ desiredLoad: 0.4, draws: 'Coordinated', budget: { maxUnserved: 0.002 } });
  expect(await budgetWhen(scaler, () => true)).toMatchObject({ phase: 'Learning', desiredLoad: 0.4 });

  // (10 + 3) / 0.8 is 16.25 pods.
  await restartWith(scaler, aDayOn);
  await web.waitForPods(await web.reaches(16, 17));
  const active = await budgetWhen(scaler, ({ phase }) => phase === 'Active');
  expect(active).toMatchObject({ desiredLoad: expect.closeTo(10 / 16.25, 1), sparePods: 4, unservedShare: 0 });
  expect(await cluster.operator.metric('depas_scaler_spare_pods', { namespace: namespace.name })).toBe(4);
  const explained = await depas(['explain', 'web', '-n', namespace.name, '--kubeconfig', cluster.sandbox.kubeconfig]);
  expect(explained.stdout).toMatch(/Budget\n[^]*target in force is 6[12][^]*4 spare pods[^]*0\.2%/);

  const leader = cluster.operator;
  await cluster.startOperator(ELECTED);
  await leader.stop();
  await scaler.cycles(3);
  expect(Math.max(...web.history.slice(1))).toBeLessThanOrEqual(17);
  expect(await cluster.operator.metric('depas_scaler_spare_pods', { namespace: namespace.name })).toBe(4);

  // The record changes in every cycle, and that earns no write.
  const writes = async () =>
    (await cluster.operator.metric('depas_api_requests_total', { resource: 'depasscalers.depas.io/status' })) ?? 0;
  const before = await writes();
  await scaler.cycles(6);
  expect((await writes()) - before).toBeLessThanOrEqual(2);

  await scaler.patch({ metrics: [{ type: 'Resource', resource: { name: 'cpu', capacity: '1' } }] });
  expect(await budgetWhen(scaler, ({ phase }) => phase === 'Learning')).toMatchObject({ observedHours: 0 });
  await web.waitForPods(await web.reaches(25));

  await restartWith(scaler, (stored) => aDayOn(stored).slice(1));
  await eventually(() => namespace.events(), {
    until: (events) => events.some(({ reason, type }) => reason === 'BudgetRecordDropped' && type === 'Warning'),
  });
  expect(web.replicas).toBe(25);
});

test('a budget says when a CPU limit blinds it', async () => {
  const namespace = await cluster.namespace();
  const containers = [{ name: 'app', image: 'pretend', resources: { limits: { cpu: '1' } } }];
  await namespace.workload({ replicas: 2, cpu: { total: 1 }, podSpec: { containers } });
  const scaler = await namespace.scaler({ budget: { maxUnserved: 0.002, maxLoad: 0.9 } });
  const { message } = await scaler.condition('BudgetMet', 'False', 'BudgetBlind');
  expect(message).toContain('maxLoad may be 0.8, and is 0.9');
  expect((await scaler.status()).budget).toMatchObject({ phase: 'Blind', desiredLoad: 0.5 });

  await scaler.patch({ budget: { maxLoad: 0.8 } });
  await budgetWhen(scaler, ({ phase }) => phase === 'Learning');
});
