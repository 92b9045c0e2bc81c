/** Objects that the released operator wrote are stored under the released CRD, and then both are upgraded. */
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { load } from 'js-yaml';
import { installRbac } from '../../sandbox/install.ts';
import { scalersPath } from '../../sandbox/manifests.ts';
import { setDemand } from '../release/situations.ts';
import { keysOf, missingFrom, seriesOf } from '../release/surface.ts';
import { depas } from '../support/cli.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { TestScaler } from '../support/scaler.ts';
import { expectHistory } from '../support/stays.ts';

const CRD = 'crds/depasscalers.depas.io.yaml';
const fixture = (name) => JSON.parse(readFileSync(`test/release/fixtures/${name}`, 'utf8'));
const RECORDS = fixture('scalers.json');
const SURFACE = fixture('surface.json');

const cluster = useCluster({ install: false });
const fleets = {};

/** Stores a record as if it had been made just now, of this cluster's workload. */
async function restore(name, { time, replicas, scaler: { metadata, status: recorded, ...object } }) {
  const { api } = cluster.sandbox;
  const namespace = await cluster.namespace(name);
  const web = await namespace.workload({ replicas });
  const shiftMs = Math.floor((Date.now() - Date.parse(time)) / 1000) * 1000;
  const shifted = (text) => new Date(Date.parse(text) + shiftMs).toISOString().replace('.000', '');
  const status = JSON.parse(JSON.stringify(recorded).replace(/\d{4}-\d\d-\d\dT[\d:]+Z/g, shifted));
  status.targetUID = (await api.get(web.path)).metadata.uid;

  const scaler = new TestScaler(cluster, name, metadata.name);
  const manifest = { ...object, metadata: { name: metadata.name } };
  const created = await eventually(() => api.post(scalersPath(name), manifest));
  await api.request('PUT', `${scaler.path}/status`, { ...created, status });
  fleets[name] = { namespace, web, scaler, manifest, status, demands: (pods) => setDemand(namespace, web, pods) };
}

beforeAll(async () => {
  const { sandbox } = cluster;
  await Promise.all([sandbox.kubectl(['apply', '-f', 'test/release/fixtures/crd.yaml']), installRbac(sandbox)]);
  await Promise.all(Object.entries(RECORDS).map(([name, record]) => restore(name, record)));

  await sandbox.kubectl(['apply', '--server-side', '--force-conflicts', '-f', CRD]);
  // The API server changes its columns and its schema in one step.
  const columns = load(readFileSync(CRD, 'utf8')).spec.versions[0].additionalPrinterColumns;
  await eventually(async () => {
    const [heading] = (await fleets.asleep.namespace.kubectl(['get', 'depas', '-o', 'wide'])).stdout.split('\n');
    expect(heading.split(/\s+/)).toEqual(['NAME', ...columns.map(({ name }) => name.toUpperCase())]);
  });
});

describe('under the current CRD', () => {
  test.each(Object.keys(RECORDS))('%s is whole, and could be created again', async (name) => {
    const { scaler, manifest, status } = fleets[name];
    expect(await scaler.get()).toMatchObject({ spec: manifest.spec, status });
    const again = { ...manifest, metadata: { name: 'again' } };
    await cluster.sandbox.api.post(`${scalersPath(name)}?dryRun=All&fieldValidation=Strict`, again);
  });

  test('explain reads a released status, and prints the released JSON keys', async () => {
    await fleets['mid-shrink'].scaler.patch({ maxReplicas: 99 });
    const { kubeconfig } = cluster.sandbox;
    const { stdout } = await depas(['explain', 'web', '-n', 'mid-shrink', '-o', 'json', '--kubeconfig', kubeconfig]);
    expect(missingFrom(keysOf(JSON.parse(stdout)), SURFACE.explainKeys)).toEqual([]);
  });
});

describe('under the current operator', () => {
  beforeAll(async () => {
    const demands = { 'mid-shrink': 2, 'dry-run': 9, 'sixteen-metrics': 2, 'every-source': 6 };
    for (const [name, fleet] of Object.entries(fleets)) fleet.demands(demands[name] ?? 0);
    await cluster.startOperator();
  });

  /** Waits for a decision that ends at this count, and checks that the released ones are still behind it. */
  const decides = ({ scaler, status }, to) =>
    eventually(async () => {
      expect((await scaler.status()).decisions).toMatchObject([{ to }, ...(status.decisions ?? [])]);
    });

  test.each(['asleep', 'falling-asleep'])('%s stays at zero, and wakes with its queue', async (name) => {
    const { web, scaler, demands } = fleets[name];
    await scaler.patch({ periodSeconds: 1 });
    await expectHistory(scaler, web, [0]);
    demands(4);
    await decides(fleets[name], 4);
    await web.reaches(4);
  });

  test("mid-shrink counts the released operator's step against its rate policy, and then goes on", async () => {
    const { web, scaler } = fleets['mid-shrink'];
    await expectHistory(scaler, web, [8]);
    await scaler.patch({ behavior: { scaleDown: { policies: null } } });
    await decides(fleets['mid-shrink'], 2);
    await web.reaches(2);
  });

  test('dry-run decides, and changes nothing', async () => {
    const { web, scaler } = fleets['dry-run'];
    await decides(fleets['dry-run'], 9);
    await expectHistory(scaler, web, [3]);
  });

  test('sixteen-metrics follows the last of them', async () => {
    await decides(fleets['sixteen-metrics'], 2);
    await fleets['sixteen-metrics'].web.reaches(2);
  });

  test('every-source grows, and lacks only the Prometheus that this operator was not given', async () => {
    const { web, scaler } = fleets['every-source'];
    await decides(fleets['every-source'], 6);
    await web.reaches(6);
    await eventually(async () => {
      const unread = (await scaler.status()).metrics.filter(({ load }) => load === undefined);
      expect(unread).toMatchObject([{ type: 'Prometheus' }]);
    });
  });

  test('the released Prometheus series are there, with their types and labels', async () => {
    await eventually(async () => {
      expect(missingFrom(seriesOf((await cluster.operator.get('/metrics')).text), SURFACE.series)).toEqual([]);
    });
  });
});
