import { describe, expect, test } from '@jest/globals';
import { useCluster } from '../../support/cluster.ts';
import { eventually } from '../../support/eventually.ts';
import { beforeReply, beforeRequest, hang, hold, reset } from '../../support/fault-proxy.ts';
import { BACKLOG, LEASE, logged, MARK, SCALE_WRITE, trial, type Replica, type Trial } from './trial.ts';

const cluster = useCluster({ operator: false });
const LEASE_MS = 15_000;

/** What a replica has written to the Lease, oldest first. */
const leaseWrites = ({ proxy }: Replica) =>
  proxy
    .seen(LEASE)
    .filter(({ method, status = 500 }) => method !== 'GET' && status < 300)
    .map(({ body }) => JSON.parse(body).spec);

/** Kills the leader when its next scale write has been carried out, before it hears so. */
function killAfterScaling(t: Trial, leader: Replica) {
  leader.proxy.on(
    SCALE_WRITE,
    beforeReply(({ status }) => status === 200 && t.end(leader, 'SIGKILL')),
  );
}

describe('a leader that is killed', () => {
  test.concurrent(
    'is succeeded, but only once its lease has run out',
    trial(cluster, 4, async (t) => {
      const leader = await t.begin();
      const standby = await t.standby();
      await t.end(leader, 'SIGKILL');
      await t.survives([4, 8]);
      const lastRenewalMs = Date.parse(leaseWrites(leader).at(-1).renewTime);
      expect(Date.parse(leaseWrites(standby)[0].acquireTime) - lastRenewalMs).toBeGreaterThanOrEqual(LEASE_MS);
    }),
  );

  test.concurrent(
    'between marking victims and scaling leaves no mark and no shrink behind',
    trial(cluster, 8, async (t) => {
      const leader = await t.begin();
      await t.standby();
      leader.proxy.on(
        SCALE_WRITE,
        beforeRequest(() => t.end(leader, 'SIGKILL'), reset()),
      );
      t.demand = 4;
      await leader.operator.exited;
      t.demand = 8;
      await eventually(() => t.marked().length > 0, { what: 'the marks to show' });
      await eventually(() => t.marked().length === 0, { what: 'the successor to clear the marks' });
      await t.survives([8, 12]);
    }),
  );

  test.concurrent(
    'between a shrink and its status is not followed by a second shrink on the old average',
    trial(cluster, 16, async (t) => {
      const leader = await t.begin();
      const standby = await t.standby();
      killAfterScaling(t, leader);
      t.web.setCpu({ each: 0.25, windowSeconds: 600 });
      await leader.operator.exited;
      await standby.operator.cycles(t.scaler, 2);
      expect(t.web.history).toEqual([16, 8]);
      await t.scaler.condition('Ready', 'True', 'SamplesPredateShrink');
      t.web.setCpu({ total: t.load });
      await t.survives([16, 8, 16]);
    }),
  );

  test.concurrent(
    'between its very first growth and its status has that growth counted against the rate policy',
    trial(cluster, 4, async (t) => {
      const leader = await t.spawn();
      await logged(leader, /started leading/);
      const standby = await t.standby();
      killAfterScaling(t, leader);
      t.demand = 16;
      const scaleUp = { policies: [{ type: 'Pods' as const, value: 4, periodSeconds: 600 }] };
      await t.createScaler({ behavior: { scaleUp, scaleDown: { stabilizationWindowSeconds: 0 } } });
      await leader.operator.exited;
      await standby.operator.cycles(t.scaler, 2);
      expect(t.web.history).toEqual([4, 8]);
      await t.scaler.condition('ScalingLimited', 'True', 'ScaleUpLimit');
      await t.survives([4, 8, 3]);
    }),
  );

  test.concurrent(
    'just after it wrote a zero has a successor that wakes the fleet',
    trial(cluster, 4, async (t) => {
      const leader = await t.begin({ minReplicas: 0, metrics: [BACKLOG] });
      await t.standby();
      killAfterScaling(t, leader);
      t.demand = 0;
      await leader.operator.exited;
      await t.survives([4, 0, 6]);
    }),
  );
});

describe('a leader that loses its lease', () => {
  test.concurrent(
    'while frozen drops the shrink that it had in hand, and can lead again',
    trial(cluster, 8, async (t) => {
      const leader = await t.spawn();
      await logged(leader, /started leading/);
      const standby = await t.standby();
      const marking = leader.proxy.on(
        { ...MARK, times: 1 },
        beforeRequest(() => leader.operator.signal('SIGSTOP')),
      );
      // The period outlasts the freeze and the count stays, so neither the decision's age nor a conflict can stop it.
      t.demand = 4;
      await t.createScaler({ periodSeconds: 600 });
      await marking.hit;
      t.demand = 8;
      await t.scaler.condition('Ready', 'True', 'InBand');

      leader.operator.signal('SIGCONT');
      await logged(leader, /stopped leading/);
      await leader.operator.ready();
      expect(leader.proxy.seen(SCALE_WRITE)).toEqual([]);
      await t.scaler.condition('Ready', 'True', 'InBand');

      t.demand = 12;
      await t.end(standby, 'SIGTERM');
      await t.survives([8, 12]);
    }),
  );

  test.concurrent(
    'because it cannot renew it stops before its successor starts',
    trial(cluster, 4, async (t) => {
      const leader = await t.begin();
      const standby = await t.standby();
      leader.proxy.on(LEASE, hang());
      const stopped = await logged(leader, /stopped leading/);
      t.demand = 8;
      const started = await logged(standby, /started leading/);
      expect(Date.parse(String(stopped.time))).toBeLessThan(Date.parse(String(started.time)));
      await t.survives([4, 8]);
      expect(leader.proxy.seen(SCALE_WRITE)).toEqual([]);
    }),
  );
});

describe('a leader that is stopped cleanly', () => {
  test.concurrent(
    'releases its lease, and exits with 0',
    trial(cluster, 4, async (t) => {
      const leader = await t.begin();
      await t.standby();
      await t.follows(8);
      expect(await t.end(leader, 'SIGTERM')).toEqual({ status: 0, signal: null });
      expect(leaseWrites(leader).at(-1).holderIdentity).toBe('');
      await t.survives([4, 8, 3]);
    }),
  );

  test.concurrent(
    'has a successor that waits out a whole down window of its own',
    trial(cluster, 8, async (t) => {
      const leader = await t.begin({ behavior: { scaleDown: { stabilizationWindowSeconds: 12 } } });
      const standby = await t.standby();
      t.demand = 4;
      await t.scaler.condition('ScalingLimited', 'True', 'ScaleDownStabilized');
      await t.end(leader, 'SIGTERM');
      const started = await logged(standby, /started leading/);
      const scaled = await logged(standby, /^Scaled/);
      expect(Date.parse(String(scaled.time)) - Date.parse(String(started.time))).toBeGreaterThanOrEqual(12_000);
      await t.survives([8, 4]);
    }),
  );

  test.concurrent(
    'keeps its zero with a successor whose watch had missed it',
    trial(cluster, 4, async (t) => {
      const leader = await t.begin({ minReplicas: 0, metrics: [BACKLOG] });
      const standby = await t.standby();
      const scalers = { path: /\/depasscalers$/ };
      await eventually(() => standby.proxy.silenceWatches(scalers) > 0, { what: 'a watch to silence' });
      await t.follows(0);
      await t.end(leader, 'SIGTERM');
      await standby.operator.cycles(t.scaler, 1);
      standby.proxy.cutWatches(scalers);
      await t.survives([4, 0, 6]);
      expect((await t.scaler.status()).decisions).toMatchObject([{ to: 6 }, { to: 0 }]);
    }),
  );

  test.concurrent(
    'with a zero still on its way has a successor that wakes the fleet when it lands',
    trial(cluster, 4, async (t) => {
      const leader = await t.begin({ minReplicas: 0, metrics: [BACKLOG] });
      const standby = await t.standby();
      const delay = hold();
      const write = leader.proxy.on(SCALE_WRITE, delay);
      t.demand = 0;
      await write.hit;
      t.demand = 4;
      await t.end(leader, 'SIGTERM');
      await standby.operator.cycles(t.scaler, 1);
      delay.release();
      await eventually(() => t.web.history.includes(0), { what: 'the zero to land' });
      await t.survives([4, 0, 4]);
    }),
  );
});
