import { writeFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { useCluster } from '../../support/cluster.ts';
import { eventually } from '../../support/eventually.ts';
import {
  beforeRequest,
  cutShort,
  hang,
  hold,
  loseReply,
  refuse,
  reset,
  slow,
  type SeenRequest,
} from '../../support/fault-proxy.ts';
import { BACKLOG, logged, SCALE_WRITE, trial, type Replica, type Trial } from './trial.ts';

// Watches of Deployments go to etcd itself, where a compaction can overtake them.
const cluster = useCluster({ operator: false, apiServerFlags: ['--watch-cache-sizes=deployments.apps#0'] });
const DEPLOYMENTS = { path: /\/deployments$/ };
const HPA_CACHE = { resource: 'horizontalpodautoscalers' };
/** The cache's own lists and watches. */
const POD_CACHE = { path: /^\/api\/v1\/.*\/pods$/, when: ({ query }: SeenRequest) => !query.has('labelSelector') };

/** Picks the first request of each kind, and every third after it. */
function everyThird() {
  const counts = new Map<string, number>();
  return ({ method, path, watch }: SeenRequest) => {
    const kind = `${method} ${path} ${watch}`;
    const count = counts.get(kind) ?? 0;
    counts.set(kind, count + 1);
    return count % 3 === 0;
  };
}

function notReady({ operator }: Replica, cause: RegExp) {
  return eventually(() => operator.get('/readyz'), {
    until: ({ status, text }) => status === 503 && cause.test(text),
    what: `/readyz to fail with ${cause}`,
  });
}

async function eventReasons(t: Trial) {
  return (await t.namespace.events()).map(({ reason }) => reason);
}

describe('a watch', () => {
  test.concurrent(
    'that goes silent while new pods become Ready causes no shrink, and is noticed',
    trial(cluster, 4, async (t) => {
      const leader = await t.begin();
      await t.web.script(({ index }) => ({ state: index < 4 ? 'Ready' : 'Pending' }));
      await t.follows(8);
      await eventually(async () => (await t.scaler.status()).pods?.starting === 4, { what: 'the new pods to be seen' });
      const relist = leader.proxy.on(POD_CACHE, reset());
      leader.proxy.silenceWatches(POD_CACHE);
      // Still inside the band. But the four pods that the cache takes for all that serve now carry half of the work.
      t.demand = 7.5;
      await t.web.script({ state: 'Ready' });
      await notReady(leader, /pods/);
      relist.remove();
      await leader.operator.ready();
      await t.survives([4, 8, 3]);
    }),
  );

  test.concurrent(
    'that goes silent while another writer changes the count lets no write overwrite that blindly',
    trial(cluster, 4, async (t) => {
      const leader = await t.begin({ metrics: [BACKLOG] });
      await eventually(() => leader.proxy.silenceWatches(DEPLOYMENTS) > 0, { what: 'a watch to silence' });
      await t.web.scale(12);
      // In the band at 12. From the 4 that the cache shows, this would be a growth to 11 or 12.
      t.demand = 11.01;
      await eventually(async () => (await t.scaler.status()).currentReplicas === 12, { what: 'the count to be seen' });
      await t.survives([4, 12, 6]);
    }),
  );

  test.concurrent(
    'that cannot be renewed holds scaling, and shows in /readyz but not in /healthz',
    trial(cluster, 8, async (t) => {
      const leader = await t.begin();
      const outage = leader.proxy.on(DEPLOYMENTS, refuse(500));
      leader.proxy.cutWatches(DEPLOYMENTS);
      await notReady(leader, /list and watch deployments/);
      t.demand = 4;
      await t.scaler.condition('Ready', 'False', 'CacheStale');
      await leader.operator.cycles(t.scaler, 2);
      expect(t.web.history).toEqual([8]);
      expect(await leader.operator.metric('depas_cache_fresh', { resource: 'deployments' })).toBe(0);
      expect((await leader.operator.get('/healthz')).status).toBe(200);
      outage.remove();
      await t.survives([8, 4]);
    }),
  );
});

describe('replies', () => {
  const faults = {
    '429 with Retry-After': refuse(429, 1),
    '500': refuse(500),
    'cut short': cutShort(),
    'slower than a period': slow(2500),
  };
  for (const [name, fault] of Object.entries(faults)) {
    test.concurrent(
      `of which every third is ${name} do not keep the fleet from following`,
      trial(cluster, 4, async (t) => {
        const { proxy } = await t.begin();
        const { hits } = proxy.on({ when: everyThird() }, fault);
        proxy.cutWatches();
        await t.follows(8);
        await t.survives([4, 8, 3]);
        const spoiled = hits.map(({ path }) => path.split('/').at(-1));
        expect(spoiled).toEqual(expect.arrayContaining(['scale', 'status', 'pods', 'deployments']));
      }),
    );
  }

  test.concurrent(
    'that ask for a pause get it',
    trial(cluster, 4, async (t) => {
      const { proxy } = await t.begin();
      const timesMs: number[] = [];
      const throttle = beforeRequest(() => timesMs.push(performance.now()), refuse(429, 3));
      proxy.on({ ...DEPLOYMENTS, times: 2 }, throttle);
      proxy.cutWatches(DEPLOYMENTS);
      await eventually(() => timesMs.length === 2, { what: 'a second try' });
      expect(timesMs[1] - timesMs[0]).toBeGreaterThanOrEqual(3000);
      await t.survives([4, 8]);
    }),
  );
});

describe('a scale write', () => {
  test.concurrent(
    'whose reply is lost is made once, and recorded as our own',
    trial(cluster, 4, async (t) => {
      const { proxy } = await t.begin();
      proxy.on(SCALE_WRITE, loseReply());
      await t.follows(8);
      await t.survives([4, 8, 3]);
      expect((await t.scaler.status()).decisions).toMatchObject([{ to: 3 }, { to: 8 }]);
      expect(await eventReasons(t)).not.toContain('AnotherWriter');
    }),
  );

  test.concurrent(
    'that arrives after a later one is refused',
    trial(cluster, 8, async (t) => {
      const { proxy } = await t.begin();
      const delay = hold();
      const rule = proxy.on({ ...SCALE_WRITE, times: 1 }, delay);
      t.demand = 4;
      const late = await rule.hit;
      await t.follows(12);
      delay.release();
      await eventually(() => late.status === 409, { what: 'the late write to be refused' });
      await t.survives([8, 12]);
    }),
  );

  test.concurrent(
    'of zero that lands after it was given up is still known for our own',
    trial(cluster, 4, async (t) => {
      const { operator, proxy } = await t.begin({ minReplicas: 0, metrics: [BACKLOG] });
      const delay = hold();
      const rule = proxy.on({ ...SCALE_WRITE, times: 1 }, delay);
      t.demand = 0;
      await rule.hit;
      t.demand = 4;
      await operator.cycles(t.scaler, 2);
      delay.release();
      await eventually(() => t.web.history.includes(0), { what: 'the zero to land' });
      await t.survives([4, 0, 4]);
      expect(await eventReasons(t)).not.toContain('AnotherWriter');
    }),
  );

  test.concurrent(
    'of zero is not sent while the status cannot record it',
    trial(cluster, 4, async (t) => {
      const { operator, proxy } = await t.begin({ minReplicas: 0, metrics: [BACKLOG] });
      const outage = proxy.on({ method: 'PUT', path: /\/status$/ }, refuse(500));
      t.demand = 0;
      await eventually(() => outage.hits.length > 0, { what: 'a status write to fail' });
      await operator.cycles(t.scaler, 2);
      expect(proxy.seen(SCALE_WRITE)).toEqual([]);
      outage.remove();
      await t.web.reaches(0);
      await t.survives([4, 0, 4]);
    }),
  );

  test.concurrent(
    'is not repeated once an HPA has come for the target',
    trial(cluster, 4, async (t) => {
      const { operator, proxy } = await t.spawn();
      const addRival = async () => {
        const spec = { scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name: 'web' }, maxReplicas: 9 };
        const hpas = `/apis/autoscaling/v2/namespaces/${t.namespace.name}/horizontalpodautoscalers`;
        await cluster.sandbox.api.post(hpas, { metadata: { name: 'late' }, spec });
        await eventually(async () => (await operator.metric('depas_cache_objects', HPA_CACHE)) === 1);
      };
      const conflict = proxy.on({ ...SCALE_WRITE, times: 1 }, beforeRequest(addRival, refuse(409)));
      // The period is long, so the decision's age cannot be what stops it.
      t.demand = 8;
      await t.createScaler({ periodSeconds: 600 });
      await conflict.hit;
      await eventually(async () => (await operator.metric('depas_scaler_cycles_total')) > 0, {
        what: 'the cycle to end',
      });
      expect(proxy.seen(SCALE_WRITE)).toHaveLength(1);

      await t.namespace.kubectl(['delete', 'hpa', 'late']);
      await t.scaler.patch({ periodSeconds: 2 });
      await t.survives([4, 8]);
    }),
  );

  test.concurrent(
    'that hangs does not keep the operator from stopping',
    trial(cluster, 4, async (t) => {
      const leader = await t.begin();
      const rule = leader.proxy.on(SCALE_WRITE, hang());
      t.demand = 8;
      await rule.hit;
      leader.proxy.on({}, hang());
      expect(await t.end(leader, 'SIGTERM')).toEqual({ status: 0, signal: null });
      await t.spawn();
      await t.survives([4, 8]);
    }),
  );
});

test.concurrent(
  'a token that runs out is replaced from its file without a restart',
  trial(cluster, 4, async (t) => {
    const { api, workspace, controlPlane } = cluster.sandbox;
    const { namespace, name } = t.account;
    const base = `/api/v1/namespaces/${namespace}`;
    await api.post(`${base}/secrets`, { metadata: { name: 'anchor' } });
    const spec = { boundObjectRef: { apiVersion: 'v1', kind: 'Secret', name: 'anchor' } };
    const first = await api.post<{ status: { token: string } }>(`${base}/serviceaccounts/${name}/token`, { spec });
    const tokenFile = workspace.write('token', first.status.token);
    const { proxy } = await t.begin({}, { kubeconfig: controlPlane.writeKubeconfig({ tokenFile }, { namespace }) });

    await api.delete(`${base}/secrets/anchor`);
    await eventually(() => proxy.seen().some(({ status }) => status === 401), { what: 'the old token to be refused' });
    writeFileSync(tokenFile, await cluster.sandbox.tokenFor(t.account));
    await t.survives([4, 8]);
  }),
);

// These two disturb every client, so each runs alone.
describe('the control plane', () => {
  test(
    'compacts its history under a watch (410), and the operator lists again',
    trial(cluster, 4, async (t) => {
      const { operator, proxy } = await t.begin();
      const compactFirst = beforeRequest(async () => {
        for (const step of [1, 2]) await t.web.patch({ metadata: { labels: { step: `${Date.now()}-${step}` } } });
        await cluster.sandbox.compactEtcd();
      });
      const rule = proxy.on({ ...DEPLOYMENTS, watch: true }, compactFirst);
      proxy.cutWatches(DEPLOYMENTS);
      const expired = { resource: 'deployments', operation: 'expired' };
      await eventually(() => operator.metric('depas_watch_operations_total', expired), {
        until: Boolean,
        what: 'a 410',
      });
      rule.remove();
      await t.survives([4, 8]);
    }),
  );

  test(
    'loses its API server for longer than a lease, and a dip in the load meanwhile shrinks nothing',
    trial(cluster, 8, async (t) => {
      const leader = await t.begin();
      const standby = await t.standby();
      await cluster.sandbox.restartApiServer(async () => {
        t.demand = 2;
        await notReady(standby, /could not list and watch/);
        await logged(leader, /stopped leading/);
        expect((await leader.operator.get('/healthz')).status).toBe(200);
        t.demand = 12;
      });
      await t.survives([8, 12]);
    }),
  );
});
