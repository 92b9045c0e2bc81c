/** The operator's CPU while it reads 1,000 pods in each second. Each fleet is small enough to be read whole. */
import type { RequestListener } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { collectDefaultMetrics, Registry } from 'prom-client';
import { eventually } from '../../sandbox/eventually.ts';
import { workloadManifest, workloadsPath } from '../../sandbox/manifests.ts';
import { cpuMsOf, memoryOf } from '../cluster/usage.ts';
import { CAPACITY, COUNTER, createScaler, DESIRED_LOAD, type Result, type Stage } from './stage.ts';

const PODS_IN_FLEET = 100;
const MAX_CORES = 0.5;
const REPLIES = [
  { title: 'Plain', gzip: false, connection: 'keep-alive' },
  { title: 'gzip', gzip: true, connection: 'keep-alive' },
  { title: 'gzip, and a new connection', gzip: true, connection: 'close' },
] as const;

export async function measureCost({ sandbox, operator, servers, isShort }: Stage): Promise<Result> {
  const fleets = isShort ? 2 : 10;
  let style: (typeof REPLIES)[number] = REPLIES[0];
  const currentPage = await pageSource();
  const listener: RequestListener = (_, response) => {
    response.setHeader('connection', style.connection);
    if (style.gzip) response.setHeader('content-encoding', 'gzip');
    response.end(currentPage()[style.gzip ? 'zipped' : 'plain']);
  };

  const workloads = Array.from({ length: fleets }, (_, index) => ({ namespace: `fleet-${index}`, name: 'web' }));
  for (const workload of workloads) {
    await sandbox.createNamespace(workload.namespace);
    await sandbox.nodes.script(workload, () => ({ state: 'Ready', ip: servers.listen(listener) }));
    const manifest = workloadManifest(workload, { replicas: PODS_IN_FLEET, podSpec: servers.podSpec });
    await sandbox.api.post(workloadsPath(workload.namespace), manifest);
  }
  for (const workload of workloads) {
    const isReady = (): boolean => sandbox.nodes.pods(workload).filter(({ ready }) => ready).length === PODS_IN_FLEET;
    await eventually(isReady, { what: 'the pods to be Ready', timeoutSeconds: 600 });
  }
  for (const workload of workloads) await createScaler(sandbox, workload);

  const count = async (): Promise<{ reads: number; failures: number; cpuMs: number; atMs: number }> => {
    const points = (await operator.scrape()).filter(({ name }) => name === 'depas_pod_reads_total');
    const reads = points.find(({ labels }) => labels.result === 'Read')?.value ?? 0;
    const failures = points.reduce((sum, { value }) => sum + value, -reads);
    return { reads, failures, cpuMs: cpuMsOf(operator.pid), atMs: performance.now() };
  };
  const table = [['REPLY', 'BYTES', 'READS A SECOND', 'FAILED', 'CPU MS A THOUSAND READS', 'CORES', 'PEAK MB']];
  let isMet = true;
  await sleep(5000);
  for (style of REPLIES) {
    await sleep(3000);
    const before = await count();
    await sleep(10_000);
    const after = await count();
    const [reads, cpuMs, ms] = [after.reads - before.reads, after.cpuMs - before.cpuMs, after.atMs - before.atMs];
    const perSecond = (1000 * reads) / ms;
    isMet &&= cpuMs / reads <= MAX_CORES && perSecond >= 0.95 * fleets * PODS_IN_FLEET;
    table.push([
      style.title,
      String(currentPage()[style.gzip ? 'zipped' : 'plain'].length),
      perSecond.toFixed(0),
      String(after.failures - before.failures),
      ((1000 * cpuMs) / reads).toFixed(0),
      (cpuMs / ms).toFixed(2),
      (memoryOf(operator.pid).peakBytes / 1e6).toFixed(0),
    ]);
  }
  return {
    table,
    isMet,
    target: `each pod is read in each second, and 1,000 reads take at most ${MAX_CORES} s of CPU.`,
  };
}

/** A Node program's usual page, with a counter that rises at the desired load. All the pods share one copy. */
async function pageSource(): Promise<() => { plain: Buffer; zipped: Buffer }> {
  const register = new Registry();
  collectDefaultMetrics({ register });
  const usual = await register.metrics();
  let page = { tick: -1, plain: Buffer.alloc(0), zipped: Buffer.alloc(0) };
  return () => {
    const tick = Math.floor(performance.now() / 10);
    if (tick === page.tick) return page;
    const plain = Buffer.from(
      `${usual}# TYPE ${COUNTER} counter\n${COUNTER} ${(tick * CAPACITY * DESIRED_LOAD) / 100}\n`,
    );
    return (page = { tick, plain, zipped: gzipSync(plain) });
  };
}
