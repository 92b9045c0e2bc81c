import { beforeAll, describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { startPrometheus } from '../../sandbox/metrics/prometheus.ts';
import { requireProgram } from '../../sandbox/process/require-program.ts';
import { ALERT_CASES, type AlertCase } from '../deploy/alert-cases.ts';
import { ALERTS_FILE, DASHBOARD, RULES } from '../deploy/monitoring-files.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const cluster = useCluster();

function promtool(...args: string[]) {
  requireProgram('promtool', 'It comes with Prometheus, as with `apt-get install prometheus`.');
  return cluster.sandbox.workspace.run('promtool', args);
}

/** promtool wants each alert's text too. A label that the text names but the alert lacks shows as a mismatch. */
function promtoolTest({ alert, series, firing }: AlertCase) {
  const rule = RULES.find((each) => each.alert === alert)!;
  const expected = (labels: Record<string, string>) => ({
    exp_labels: { ...labels, ...rule.labels },
    exp_annotations: JSON.parse(
      JSON.stringify(rule.annotations).replace(/{{ \$labels\.(\w+) }}/g, (_, label) => labels[label]),
    ),
  });
  return {
    interval: '1m',
    input_series: Object.entries(series).map(([series, values]) => ({ series, values })),
    alert_rule_test: Object.entries(firing).map(([minute, alerts]) => ({
      alertname: alert,
      eval_time: `${minute}m`,
      exp_alerts: alerts.map(expected),
    })),
  };
}

describe('under promtool', () => {
  test.each(ALERT_CASES)('$alert is right when $when', async (alertCase) => {
    const content = JSON.stringify({ rule_files: [ALERTS_FILE], tests: [promtoolTest(alertCase)] });
    const { stdout } = await promtool('test', 'rules', cluster.sandbox.workspace.write('test.yaml', content));
    expect(stdout).toContain('SUCCESS');
  });
});

describe('on a Prometheus that scrapes a working operator', () => {
  const variables: Record<string, string> = { namespace: 'shop', name: 'web', job: 'depas', __rate_interval: '1m' };
  const fillIn = (query: string) => query.replace(/\$(\w+)/g, (_, name) => variables[name]);
  let url: string;

  async function ask<Data>(path: string, parameters: Record<string, string> = {}) {
    const reply = await (await fetch(`${url}/api/v1/${path}?${new URLSearchParams(parameters)}`)).json();
    if (reply.status !== 'success') throw new Error(reply.error);
    return reply.data as Data;
  }

  const evaluate = async (query: string) =>
    (await ask<{ result: { metric: object; value: [number, string] }[] }>('query', { query })).result;

  beforeAll(async () => {
    const targets = { depas: [await cluster.operator.address()] };
    ({ url } = await startPrometheus(cluster.sandbox, { targets, ruleFiles: [ALERTS_FILE] }));
    const shop = await cluster.namespace('shop');
    const web = await shop.workload({ replicas: 2, cpu: { each: 1 } });
    await shop.scaler({ maxReplicas: 4 });
    await shop.scaler({ scaleTargetRef: { name: 'missing' } });
    await web.reaches(4);
    await eventually(async () => (await evaluate('rate(depas_scaler_decisions_total[1m])')).length > 0);
  });

  const queries = DASHBOARD.panels.flatMap(({ title, targets = [] }) => targets.map((each) => ({ title, ...each })));

  test.each(queries)('the panel "$title" draws $legendFormat', async ({ expr, legendFormat }) => {
    const [{ metric }] = await eventually(() => evaluate(fillIn(expr)), {
      until: (series) => series.length > 0 && series.every(({ value }) => Number.isFinite(Number(value[1]))),
      what: `numbers from ${expr}`,
      timeoutSeconds: 30,
    });
    const inLegend = [...legendFormat.matchAll(/{{(\w+)}}/g)].map(([, label]) => label);
    expect(Object.keys(metric).sort()).toEqual(inLegend.sort());
  });

  test.each(DASHBOARD.templating.list.filter(({ type }) => type === 'query'))(
    "the dashboard's variable $name offers its value",
    async ({ name, query }) => {
      const [, series, label] = /^label_values\((.+), (\w+)\)$/.exec(fillIn(query))!;
      expect(await ask(`label/${label}/values`, { 'match[]': series })).toContain(variables[name]);
    },
  );

  test('the alerts name only metrics that exist', async () => {
    const named = RULES.flatMap(({ expr }) => expr.match(/depas_\w+/g) ?? []);
    expect(await ask('label/__name__/values')).toEqual(expect.arrayContaining(named));
  });

  test('only the scaler without a target and the one at its maximum have alerts pending', async () => {
    const pending = async () => {
      const { alerts } = await ask<{ alerts: { labels: Record<string, string> }[] }>('alerts');
      return alerts.map(({ labels }) => `${labels.alertname} ${labels.namespace}/${labels.name}`).sort();
    };
    const expected = ['DepasScalerAtMax shop/web', 'DepasScalerNotReady shop/missing'];
    await eventually(async () => expect(await pending()).toEqual(expected));
  });

  test("the manual lists exactly the operator's metrics", async () => {
    const served = [...(await cluster.operator.get('/metrics')).text.matchAll(/^# TYPE (depas_\w+)/gm)];
    const listed = [...readFileSync('docs/operating.md', 'utf8').matchAll(/^\| `(depas_\w+)`/gm)];
    expect(listed.map(([, name]) => name).sort()).toEqual(served.map(([, name]) => name).sort());
  });
});
