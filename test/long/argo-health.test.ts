/** The health check that the manual gives for Argo CD, run in Lua 5.1 on statuses that the operator makes. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { NEW_STATUS, outcomeOf, statusOf } from '../controller/cycles.ts';
import { FAILED, shared, START_MS, World } from '../decision/world.ts';

const [, CHECK] = /health\.depas\.io_DepasScaler: \|\n([^]*?)```/.exec(readFileSync('docs/gitops.md', 'utf8'));

function lua(value) {
  if (typeof value !== 'object') return JSON.stringify(value);
  const keyOf = (key) => (Array.isArray(value) ? '' : `${key} = `);
  return `{${Object.entries(value)
    .map(([key, each]) => keyOf(key) + lua(each))
    .join(', ')}}`;
}

const working = (spec, options) => statusOf(outcomeOf(new World(4, spec).cycle(shared(6)), options));

function withoutSeries(pod) {
  const outcome = outcomeOf(new World(1).cycle(FAILED), { snapshot: { target: { pods: [pod] } } });
  Object.assign(outcome.snapshot.measurements[0], { kind: 'failed', problem: { reason: 'NoData', message: '' } });
  return statusOf(outcome);
}

test.each([
  ['a new scaler', NEW_STATUS, 'Progressing'],
  ['a growth', working(), 'Healthy'],
  ['a fleet at its maximum', working({ maxReplicas: 4 }), 'Healthy'],
  ['a pause', working({}, { result: { kind: 'Paused' } }), 'Suspended'],
  ["a release's new pods with no series yet", withoutSeries({ state: 'serving', sinceMs: START_MS }), 'Progressing'],
  ['old pods with no series', withoutSeries({ state: 'serving', sinceMs: 0 }), 'Degraded'],
  ['failing pods', withoutSeries({ state: 'failing' }), 'Degraded'],
])('Argo CD judges %s', (_, status, health) => {
  const input = `obj = ${lua({ metadata: { generation: 1 }, status })}\nio.write((function() ${CHECK} end)().status)`;
  expect(execFileSync('lua5.1', ['-'], { input, encoding: 'utf8' })).toBe(health);
});
