/** Pods that fail, restart or are throttled. The twin is only recorded. */
import { expect } from '@jest/globals';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadContainer, type Script } from '../../../sandbox/real-node/demand.ts';
import type { Cluster } from '../cluster.ts';
import { REQUESTS, type Fleet } from '../fleet.ts';
import { cpuFor, scenariosOn, workFor } from '../twins.ts';
import { memoryFor } from './kubernetes.ts';

/** Until then, both autoscalers distrust a pod's samples for other reasons. */
const OLD_POD_SECONDS = 305;

const statusesOf = async (fleet: Fleet) => (await fleet.pods()).flatMap(({ status }) => status.containerStatuses ?? []);

/** Twice the usual request, since runc starts a container within its limit too. */
const LIMIT_MILLICORES = 20;
const limits = { cpu: `${LIMIT_MILLICORES}m` };
const LIMITED = { containers: [loadContainer('app', { requests: limits, limits })] };
const limitedWork = (pods: number) => (workFor(pods) * LIMIT_MILLICORES) / 2;

export function troubles(cluster: Cluster) {
  const scenario = scenariosOn(cluster);

  for (const [name, downWindowSeconds] of [
    ['outage', 30],
    ['outage-no-window', 0],
  ] as const) {
    scenario(`${name}: old pods that all fail their probes are kept, and also when they recover`, async (twins) => {
      await twins.deploy({ replicas: 3 }, cpuFor(3));
      const old = sleep(OLD_POD_SECONDS * 1000, null, { ref: false });
      await twins.autoscale({ downWindowSeconds });
      await old;
      await twins.change('outage', () => ({ ready: false }));
      await twins.depas.until('to fail its probes', () => twins.depas.serving === 0);
      await twins.watch(80);
      expect(twins.depas.history).toEqual([3]);
      await twins.change('recovery', cpuFor(3));
      await twins.watch(60);
      expect(Math.min(...twins.depas.history)).toBe(3);
      await twins.depas.reaches(3);
    });
  }

  scenario('oom: pods that are killed for their memory, again and again, are kept', async (twins) => {
    const containers = [loadContainer('app', { requests: REQUESTS, limits: { memory: REQUESTS.memory } })];
    await twins.deploy({ replicas: 3, podSpec: { containers } }, cpuFor(3));
    await twins.autoscale();
    await twins.change('leak', () => ({ mebibytes: 64 }));
    await twins.depas.until('to be killed twice', async () =>
      (await statusesOf(twins.depas)).every(
        ({ restartCount, lastState }) => restartCount >= 2 && lastState.terminated?.reason === 'OOMKilled',
      ),
    );
    await twins.watch(45);
    expect(twins.depas.history).toEqual([3]);
    await twins.change('mended', cpuFor(3));
    await twins.depas.reaches(3);
    await twins.watch(60);
    expect(Math.min(...twins.depas.history)).toBe(3);
    await twins.depas.reaches(3);
  });

  scenario('cpu-limit: a fleet whose limit hides its work grows in steps to the need', async (twins) => {
    await twins.deploy({ replicas: 1, podSpec: LIMITED }, ({ share }) => ({ millicores: limitedWork(4) * share }));
    await twins.autoscale({ maxReplicas: 6 });
    await twins.depas.reaches(4);
    // Unthrottled, the first pod would have shown 1.86.
    expect((await twins.status()).decisions.at(-1).load).toBeLessThan(1.2);
  });

  scenario('overload: a fleet grows although overload keeps restarting its pods', async (twins) => {
    const overloaded: Script = ({ share }) => {
      const millicores = limitedWork(4) * share;
      return { millicores, secondsToLive: millicores > 0.8 * LIMIT_MILLICORES ? 55 : 0 };
    };
    await twins.deploy({ replicas: 1, podSpec: LIMITED }, overloaded);
    await twins.depas.until('to restart', async () => (await statusesOf(twins.depas))[0].restartCount > 0);
    await twins.autoscale({ maxReplicas: 6 });
    await twins.depas.reaches(4, 6);
  });

  scenario('late-memory: memory that was freed late does not forbid the next growth', async (twins) => {
    const hoarding: Script = (place) => memoryFor(3)({ ...place, share: place.pod.index === 0 ? 1 : place.share });
    await twins.deploy({ replicas: 1 }, hoarding);
    await twins.autoscale({ resource: 'memory', maxReplicas: 6 });
    await twins.depas.reaches(3, 6);
    await twins.watch(60);
    await twins.change('freed', memoryFor(3));
    await twins.depas.reaches(3);
    await twins.watch(45);
    await twins.change('three times the work', memoryFor(9));
    await twins.depas.reaches(6);
  });
}
