import { beforeAll, describe, expect, test } from '@jest/globals';
import { installCrd, installRbac } from '../../../sandbox/install.ts';
import { USUAL_VERSIONS } from '../../../sandbox/metrics/metrics-api.ts';
import { useCluster } from '../../support/cluster.ts';
import { eventually } from '../../support/eventually.ts';
import { logged, trial } from './trial.ts';

const cluster = useCluster({ install: false });
beforeAll(() => installRbac(cluster.sandbox));

describe('the CRD', () => {
  test(
    'is asked for in the log and in /readyz, and may be installed after the operator starts',
    trial(cluster, 4, async (t) => {
      const cure = /CRD is not installed\. Run "kubectl apply/;
      const leader = await t.spawn();
      try {
        await logged(leader, cure);
        expect(await leader.operator.get('/readyz')).toEqual({ status: 503, text: expect.stringMatching(cure) });
      } finally {
        await installCrd(cluster.sandbox);
      }
      await t.createScaler();
      await t.survives([4, 8]);
    }),
  );
});

describe('with the CRD', () => {
  beforeAll(() => installCrd(cluster.sandbox));

  test(
    'a metrics API that is missing, at the start or later, is named with what to install',
    trial(cluster, 8, async (t) => {
      const { metrics } = cluster.sandbox;
      const { operator } = await t.spawn();
      for (const demand of [6, 3]) {
        const before = [...t.web.history];
        await metrics.serve({ resource: [] });
        t.demand = demand;
        if (before.length === 1) await t.createScaler();
        await eventually(() => t.scaler.condition('Ready', 'False', 'MetricsApiUnavailable'), {
          until: ({ message }) => /does not serve metrics\.k8s\.io.*Install metrics-server/.test(message),
        });
        await operator.cycles(t.scaler, 1);
        expect(t.web.history).toEqual(before);
        await metrics.serve({ resource: USUAL_VERSIONS.resource });
        await t.follows(demand);
      }
      await t.survives([8, 6, 3]);
    }),
  );

  const inConditions = [
    ['', 'pods', 'watch', 'Forbidden', 'list and watch on pods in the API group ""'],
    ['apps', 'deployments', 'list', 'Forbidden', 'list and watch on deployments in the API group "apps"'],
    ['autoscaling', 'horizontalpodautoscalers', 'watch', 'Forbidden', 'list and watch on horizontalpodautoscalers'],
    ['apps', 'deployments/scale', 'update', 'Forbidden', 'get and update on deployments/scale'],
    ['metrics.k8s.io', 'pods', 'list', 'MetricsForbidden', 'get and list on the API group metrics.k8s.io'],
  ];
  for (const [group, resource, verb, reason, cure] of inConditions) {
    test.concurrent(
      `without the right to ${verb} ${resource} in "${group}" the count holds, and a condition says what to grant`,
      trial(cluster, 8, async (t) => {
        const { operator, proxy } = await t.begin();
        const restore = await t.account.withdraw({ group, resource, verb });
        // A watch that is open is not asked for its rights again.
        const cut = proxy.cutWatches({ path: new RegExp(`/${resource}$`) });
        if (cut > 0 && reason === 'Forbidden') await t.scaler.condition('Ready', 'False', reason);
        t.demand = 4;
        const { message } = await t.scaler.condition('Ready', 'False', reason);
        expect(message).toContain(`Grant its service account ${cure}`);
        await operator.cycles(t.scaler, 2);
        expect(t.web.history).toEqual([8]);
        await restore();
        await t.survives([8, 4]);
      }),
    );
  }

  const inLog = [
    ['depas.io', 'depasscalers', 'list', 'list and watch on depasscalers in'],
    ['depas.io', 'depasscalers/status', 'update', 'get and update on depasscalers/status'],
    ['coordination.k8s.io', 'leases', 'create', 'get, create and update on leases'],
  ];
  for (const [group, resource, verb, cure] of inLog) {
    test.concurrent(
      `without the right to ${verb} ${resource} the count holds, and the log says what to grant`,
      trial(cluster, 4, async (t) => {
        const restore = await t.account.withdraw({ group, resource, verb });
        t.demand = 8;
        await t.createScaler();
        const leader = await t.spawn();
        await logged(leader, new RegExp(`Grant its service account ${cure}`));
        const refusals = () => leader.proxy.seen().filter(({ status }) => status === 403).length;
        await eventually(() => refusals() >= 5, { what: 'several more tries' });
        expect(t.web.history).toEqual([4]);
        await restore();
        await t.survives([4, 8]);
      }),
    );
  }

  test.concurrent(
    'without the right to patch pods the fleet still shrinks, and an event says what to grant',
    trial(cluster, 8, async (t) => {
      await t.account.withdraw({ group: '', resource: 'pods', verb: 'patch' });
      await t.begin();
      await t.survives([8, 4]);
      const event = await eventually(
        async () => (await t.namespace.events()).find(({ reason }) => reason === 'FailedMarkVictims'),
        { until: Boolean, what: 'the event' },
      );
      expect(event?.message).toMatch(/Grant its service account patch on pods.*victims: Any/);
    }),
  );
});
