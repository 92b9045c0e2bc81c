/** Objects that each released operator wrote are stored under its CRD, and then both are upgraded. */
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { load } from 'js-yaml';
import { installRbac } from '../../sandbox/install.ts';
import { scalersPath } from '../../sandbox/manifests.ts';
import { PodServers } from '../../sandbox/nodes/pod-servers.ts';
import { LOOPBACK, serve } from '../../sandbox/process/ports.ts';
import { LEARNT_HOURS, ofTarget } from '../release/budget-record.ts';
import { releases } from '../release/releases.ts';
import { BUDGET_WORK, createTarget, EXPLAINED, setDemand } from '../release/situations.ts';
import { keysOf, missingFrom, seriesOf } from '../release/surface.ts';
import { depas } from '../support/cli.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { describeSince } from '../support/kubernetes-release.ts';
import { TestScaler } from '../support/scaler.ts';
import { expectHistory } from '../support/stays.ts';

const CRD = 'crds/depasscalers.depas.io.yaml';
const RELEASES = releases();
/** Before 1.34 the API server refuses the first release's CRD, as too costly. */
const FIRST_MINOR = 34;

const cluster = useCluster({ install: false });
const fleets = {};

/** The records of these situations, in every release that has them. Each has a namespace of its own. */
const recorded = (pattern = /./) =>
  RELEASES.flatMap(({ commit, records }) =>
    Object.keys(records).flatMap((situation) => (pattern.test(situation) ? `${situation}-${commit}` : [])),
  );

/** Applies a CRD, and waits until the API server publishes its schema. */
async function applyCrd(file) {
  const { sandbox } = cluster;
  await sandbox.kubectl(['apply', '--server-side', '--force-conflicts', '-f', file]);
  const { schema } = load(readFileSync(file, 'utf8')).spec.versions[0];
  await eventually(async () => {
    const { components } = await sandbox.api.get('/openapi/v3/apis/depas.io/v1alpha1');
    const served = components.schemas['io.depas.v1alpha1.DepasScaler'].properties;
    for (const part of ['spec', 'status'])
      expect(keysOf(served[part])).toEqual(keysOf(schema.openAPIV3Schema.properties[part]));
  });
}

/** Stores a record as if it had been made just now, of this cluster's workload. */
async function restore(name, servers, { time, replicas, learntOn, scaler: { metadata, status: recorded, ...object } }) {
  const { api } = cluster.sandbox;
  const namespace = await cluster.namespace(name);
  const web = await createTarget(namespace, servers, replicas);
  const shiftMs = Math.floor((Date.now() - Date.parse(time)) / 1000) * 1000;
  const shifted = (text) => new Date(Date.parse(text) + shiftMs).toISOString().replace('.000', '');
  const status = JSON.parse(JSON.stringify(recorded).replace(/\d{4}-\d\d-\d\dT[\d:]+Z/g, shifted));
  status.targetUID = (await api.get(web.path)).metadata.uid;
  if (status.budget) status.budget.record = ofTarget(status.budget.record, status.targetUID, learntOn);

  const scaler = new TestScaler(cluster, name, metadata.name);
  const manifest = { ...object, metadata: { name: metadata.name } };
  const created = await eventually(() => api.post(`${scalersPath(name)}?fieldValidation=Strict`, manifest));
  await api.request('PUT', `${scaler.path}/status`, { ...created, status });
  fleets[name] = { namespace, web, scaler, manifest, status, demands: (pods) => setDemand(namespace, web, pods) };
}

/** Answers `vector(N)`, the only query that the records have. */
async function startPrometheus() {
  const server = createServer((request, response) => {
    const [value] = /\d+/.exec(new URL(request.url, 'http://mock').searchParams.get('query'));
    const result = [{ metric: {}, value: [Date.now() / 1000, value] }];
    response.end(JSON.stringify({ status: 'success', data: { resultType: 'vector', result } }));
  });
  return `http://${LOOPBACK}:${await serve(cluster.sandbox.workspace, server)}`;
}

describeSince(FIRST_MINOR, 'an upgrade from the releases', () => {
  beforeAll(async () => {
    const [servers] = await Promise.all([PodServers.start(cluster.sandbox.workspace), installRbac(cluster.sandbox)]);
    for (const { commit, crd, records } of RELEASES) {
      await applyCrd(crd);
      await Promise.all(Object.entries(records).map(([name, record]) => restore(`${name}-${commit}`, servers, record)));
    }
    await applyCrd(CRD);
  });

  describe('under the current CRD', () => {
    test.each(recorded())('%s is whole, and could be created again', async (name) => {
      const { scaler, manifest, status } = fleets[name];
      expect(await scaler.get()).toMatchObject({ spec: manifest.spec, status });
      const again = { ...manifest, metadata: { name: 'again' } };
      await cluster.sandbox.api.post(`${scalersPath(name)}?dryRun=All&fieldValidation=Strict`, again);
    });

    test.each(RELEASES)('explain reads the statuses of $commit, and prints its JSON keys', async (release) => {
      const keys = [];
      for (const name of EXPLAINED.filter((each) => each in release.records)) {
        const { scaler, namespace } = fleets[`${name}-${release.commit}`];
        await scaler.patch({ maxReplicas: 99 });
        const { kubeconfig } = cluster.sandbox;
        const { stdout } = await depas([
          'explain',
          'web',
          '-n',
          namespace.name,
          '-o',
          'json',
          '--kubeconfig',
          kubeconfig,
        ]);
        keys.push(...keysOf(JSON.parse(stdout)));
      }
      expect(missingFrom(keys, release.surface.explainKeys)).toEqual([]);
    });
  });

  describe('under the current operator', () => {
    beforeAll(async () => {
      const demands = {
        'mid-shrink': 2,
        'dry-run': 9,
        'sixteen-metrics': 2,
        'every-source': 6,
        budget: 2 * BUDGET_WORK,
      };
      for (const [name, fleet] of Object.entries(fleets)) {
        fleet.demands(Object.entries(demands).find(([situation]) => name.startsWith(situation))?.[1] ?? 0);
      }
      await cluster.startOperator({ args: ['--scrape-pods', '--prometheus-url', await startPrometheus()] });
    });

    /** Waits for a decision that ends at this count, and checks that the released ones are still behind it. */
    const decides = ({ scaler, status }, to) =>
      eventually(async () => {
        expect((await scaler.status()).decisions).toMatchObject([{ to }, ...(status.decisions ?? [])]);
      });

    test.concurrent.each(recorded(/asleep/))('%s stays at zero, and wakes with its queue', async (name) => {
      const { web, scaler, demands } = fleets[name];
      await scaler.patch({ periodSeconds: 1 });
      await expectHistory(scaler, web, [0]);
      demands(4);
      await decides(fleets[name], 4);
      await web.reaches(4);
    });

    test.concurrent.each(recorded(/scheduled-off/))(
      '%s stays at zero, and wakes when its window goes',
      async (name) => {
        const { web, scaler, demands } = fleets[name];
        demands(1);
        await expectHistory(scaler, web, [0]);
        await scaler.patch({ schedules: null });
        await web.reaches(1);
      },
    );

    test.concurrent.each(recorded(/mid-shrink/))(
      "%s counts the released operator's step against its rate policy, and then goes on",
      async (name) => {
        const { web, scaler } = fleets[name];
        await expectHistory(scaler, web, [8]);
        await scaler.patch({ behavior: { scaleDown: { policies: null } } });
        await decides(fleets[name], 2);
        await web.reaches(2);
      },
    );

    test.concurrent.each(recorded(/dry-run/))('%s decides, and changes nothing', async (name) => {
      const { web, scaler } = fleets[name];
      await decides(fleets[name], 9);
      await expectHistory(scaler, web, [3]);
    });

    test.concurrent.each(recorded(/sixteen-metrics/))('%s follows the last of them', async (name) => {
      await decides(fleets[name], 2);
      await fleets[name].web.reaches(2);
    });

    test.concurrent.each(recorded(/every-source/))('%s reads them all, and grows', async (name) => {
      const { web, scaler } = fleets[name];
      await decides(fleets[name], 6);
      await web.reaches(6);
      await eventually(async () => {
        expect((await scaler.status()).metrics.filter(({ load }) => load === undefined)).toEqual([]);
      });
    });

    /** A record's key covers its metrics, so this fails when a metric gains a default or changes its shape. */
    test.concurrent.each(recorded(/budget/))('%s carries on from the hours that it has learnt', async (name) => {
      const { namespace, web, scaler, status } = fleets[name];
      await scaler.cycles(2);
      // An edit earns a status at once.
      await scaler.patch({ maxReplicas: 98 });
      const { budget } = await eventually(() => scaler.status(), {
        until: (now) => now.budget?.record !== status.budget.record,
      });
      expect(budget).toMatchObject({ phase: 'Active', unservedShare: expect.closeTo(status.budget.unservedShare, 4) });
      expect(budget.observedHours).toBeGreaterThanOrEqual(LEARNT_HOURS);
      expect(budget.desiredLoad).toBeCloseTo(status.budget.desiredLoad, 1);
      expect((await namespace.events()).map(({ reason }) => reason)).not.toContain('BudgetRecordDropped');
      expect(web.history).toHaveLength(1);
    });

    test.each(RELEASES)('the Prometheus series of $commit are there, with their types and labels', async (release) => {
      await eventually(async () => {
        expect(missingFrom(seriesOf((await cluster.operator.get('/metrics')).text), release.surface.series)).toEqual(
          [],
        );
      });
    });
  });
});
