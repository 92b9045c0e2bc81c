import { expect, test } from '@jest/globals';
import { parsePoints } from '../../sandbox/metrics/exposition.ts';
import { renderScalers } from '../../src/operator/scaler-series.ts';

function tracked(name: string, load?: number) {
  return {
    state: { namespace: 'shop', name, cycles: 3, status: { observedGeneration: 1, load } },
    tally: { scaleUps: 2, scaleDowns: 1, latenessMs: 0 },
  };
}

const render = (scalers: Parameters<typeof renderScalers>[0]) => [...renderScalers(scalers)].join('');

test('a value that is not known has no series, and a zero has one', () => {
  const loads = parsePoints(render([tracked('blind'), tracked('idle', 0)])).filter(
    ({ name }) => name === 'depas_scaler_load',
  );
  expect(loads).toEqual([{ name: 'depas_scaler_load', labels: { namespace: 'shop', name: 'idle' }, value: 0 }]);
});

test('decisions are a counter with a series for each direction', () => {
  expect(render([tracked('web')])).toContain(
    [
      '# TYPE depas_scaler_decisions_total counter',
      'depas_scaler_decisions_total{namespace="shop",name="web",direction="up"} 2',
      'depas_scaler_decisions_total{namespace="shop",name="web",direction="down"} 1\n',
    ].join('\n'),
  );
});

test('each of many scalers appears once, under one heading', () => {
  const names = Array.from({ length: 1201 }, (_, index) => `web-${index}`);
  const text = render(names.map((name) => tracked(name, 0.5)));
  const loads = parsePoints(text).filter(({ name }) => name === 'depas_scaler_load');
  expect(loads.map(({ labels }) => labels.name)).toEqual(names);
  expect(text.match(/^# TYPE depas_scaler_load gauge$/gm)).toHaveLength(1);
});
