/** The Grafana dashboard. Each query aggregates the pod away, so that a line continues when the leader changes. */

interface Panel {
  readonly title: string;
  readonly unit: string;
  /** PromQL by legend. */
  readonly queries: Readonly<Record<string, string>>;
}

const SCALER = '{namespace="$namespace", name="$name"}';
const OPERATOR = '{job=~"$job"}';
const DATASOURCE = { type: 'prometheus', uid: '${datasource}' };
const COLUMNS = 3;
const WIDTH = 24 / COLUMNS;
const HEIGHT = 8;

const scaler = (series: string): string => `max(depas_scaler_${series}${SCALER})`;
const rateBy = (labels: string, metric: string): string =>
  `sum by (${labels}) (rate(${metric}${OPERATOR}[$__rate_interval]))`;
const p99 = (histogram: string): string => `histogram_quantile(0.99, ${rateBy('le', `${histogram}_bucket`)})`;
const panel = (title: string, unit: string, queries: Panel['queries']): Panel => ({ title, unit, queries });

const ROWS: Readonly<Record<string, readonly Panel[]>> = {
  'Scaler $namespace/$name': [
    panel('Load and band', 'percentunit', {
      load: scaler('load'),
      upper: scaler('band_upper'),
      lower: scaler('band_lower'),
    }),
    panel('Replicas', 'none', {
      current: scaler('current_replicas'),
      proposed: scaler('proposed_replicas'),
      desired: scaler('desired_replicas'),
      max: scaler('max_replicas'),
    }),
    panel('Decisions a minute', 'none', {
      '{{direction}}': `60 * sum by (direction) (rate(depas_scaler_decisions_total${SCALER}[$__rate_interval]))`,
    }),
    panel('Delta', 'percentunit', { delta: scaler('delta') }),
    panel('Correctness probability of the last draws', 'percentunit', {
      probability: scaler('correctness_probability'),
    }),
    panel('Cycle lateness', 's', { lateness: scaler('cycle_lateness_seconds') }),
  ],
  Operator: [
    panel('Scalers', 'none', {
      all: `count(depas_scaler_ready${OPERATOR})`,
      'not ready': `sum(1 - depas_scaler_ready${OPERATOR})`,
    }),
    panel('Leaders and stale caches', 'none', {
      '{{job}} leaders': `sum by (job) (depas_leader${OPERATOR})`,
      '{{job}} stale caches': `sum by (job) (1 - depas_cache_fresh${OPERATOR})`,
    }),
    panel('Cycles, 99th percentile', 's', {
      lateness: p99('depas_cycle_lateness_seconds'),
      duration: p99('depas_cycle_duration_seconds'),
    }),
    panel('API requests', 'reqps', { '{{method}} {{code}}': rateBy('method, code', 'depas_api_requests_total') }),
    panel('API latency, 99th percentile', 's', { latency: p99('depas_api_request_duration_seconds') }),
    panel('Watch operations', 'ops', { '{{operation}}': rateBy('operation', 'depas_watch_operations_total') }),
    panel('Work that is due', 'none', { '{{queue}}': `sum by (queue) (depas_queue_depth${OPERATOR})` }),
    panel('CPU, in cores', 'none', { '{{instance}}': rateBy('instance', 'process_cpu_seconds_total') }),
    panel('Resident memory', 'bytes', {
      '{{instance}}': `max by (instance) (process_resident_memory_bytes${OPERATOR})`,
    }),
  ],
};

function timeSeries({ title, unit, queries }: Panel, index: number, top: number): object {
  return {
    type: 'timeseries',
    title,
    datasource: DATASOURCE,
    gridPos: { x: (index % COLUMNS) * WIDTH, y: top + Math.floor(index / COLUMNS) * HEIGHT, w: WIDTH, h: HEIGHT },
    fieldConfig: { defaults: { unit }, overrides: [] },
    targets: Object.entries(queries).map(([legendFormat, expr], at) => ({
      refId: String.fromCharCode('A'.charCodeAt(0) + at),
      legendFormat,
      expr,
    })),
  };
}

function layOut(): object[] {
  let top = 0;
  return Object.entries(ROWS).flatMap(([title, panels]) => {
    const heading = { type: 'row', title, gridPos: { x: 0, y: top, w: COLUMNS * WIDTH, h: 1 } };
    const charts = panels.map((each, index) => timeSeries(each, index, top + 1));
    top += 1 + Math.ceil(panels.length / COLUMNS) * HEIGHT;
    return [heading, ...charts];
  });
}

function variable(name: string, series: string): object {
  const whenTheTimeRangeChanges = 2;
  const query = `label_values(${series}, ${name})`;
  return { type: 'query', name, datasource: DATASOURCE, query, refresh: whenTheTimeRangeChanges, sort: 1 };
}

export function dashboard(): object {
  return {
    uid: 'depas',
    title: 'depas',
    schemaVersion: 39,
    time: { from: 'now-6h', to: 'now' },
    refresh: '1m',
    graphTooltip: 1,
    templating: {
      list: [
        { type: 'datasource', name: 'datasource', query: 'prometheus' },
        variable('namespace', 'depas_scaler_cycles_total'),
        variable('name', 'depas_scaler_cycles_total{namespace="$namespace"}'),
        { ...variable('job', 'depas_build_info'), multi: true, includeAll: true },
      ],
    },
    panels: layOut().map((each, index) => ({ id: index + 1, ...each })),
  };
}
