/**
 * `npm run bench -- handover [ROUNDS]`: how long a fleet goes without scaling when its leader is stopped or killed.
 * The load moves as the leader gets the signal, and the clock stops when the standby's scale write shows in a watch.
 */
import { availableParallelism, cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { follow } from '../sandbox/follow.ts';
import { installDepas } from '../sandbox/install.ts';
import { scalerManifest, scalersPath, workloadManifest, workloadsPath } from '../sandbox/manifests.ts';
import { startOperator, type Operator } from '../sandbox/operator.ts';
import { startSandbox, type Sandbox } from '../sandbox/sandbox.ts';
import { formatTable } from '../src/cli/table.ts';

const WEB = { namespace: 'default', name: 'web' };
const LIMITS = [
  { signal: 'SIGTERM', limitSeconds: 3 },
  { signal: 'SIGKILL', limitSeconds: 20 },
] as const;
const RENEWAL_MS = 2000;
const OPERATOR = { args: ['--leader-elect'] };

interface Fleet {
  replicas: number;
  changedAtMs: number;
}

async function createFleet({ api, loads }: Sandbox): Promise<Fleet> {
  const fleet = { replicas: 1, changedAtMs: 0 };
  loads.setExternal(WEB.namespace, 'backlog', fleet.replicas);
  await api.post(workloadsPath(WEB.namespace), workloadManifest(WEB, { replicas: fleet.replicas }));
  const spec = {
    scaleTargetRef: { name: WEB.name },
    maxReplicas: 1000,
    desiredLoad: 1,
    band: { delta: 0.001 },
    draws: 'Coordinated' as const,
    // No second cycle comes within a round, so only a new leader's first can act on the load.
    periodSeconds: 300,
    metrics: [{ type: 'External' as const, external: { metric: { name: 'backlog' }, capacity: '1' } }],
  };
  await api.post(scalersPath(WEB.namespace), scalerManifest(WEB, spec));
  await follow<{ metadata: object; spec: { replicas: number } }>(api, workloadsPath(WEB.namespace), {
    changed({ spec: { replicas } }) {
      if (replicas !== fleet.replicas) Object.assign(fleet, { replicas, changedAtMs: performance.now() });
    },
  });
  return fleet;
}

async function measure(sandbox: Sandbox, rounds: number): Promise<number[][]> {
  await installDepas(sandbox);
  const fleet = await createFleet(sandbox);
  let leader: Operator = await startOperator(sandbox, OPERATOR);
  await leader.process.waitFor(async () => (await leader.metric('depas_scaler_cycles_total')) === 1);

  const results: number[][] = [];
  for (const { signal } of LIMITS) {
    const seconds: number[] = [];
    for (let round = 1; round <= rounds; round++) {
      console.error(`${signal} ${round}/${rounds}`);
      const standby = await startOperator(sandbox, OPERATOR);
      // The signal comes at any moment between two renewals, and between two of the standby's looks at the lease.
      await sleep(RENEWAL_MS * (1 + Math.random()));
      const wanted = fleet.replicas + 1;
      sandbox.loads.setExternal(WEB.namespace, 'backlog', wanted);
      const signalledAtMs = performance.now();
      leader.signal(signal);
      await standby.process.waitFor(() => fleet.replicas === wanted, { what: 'the standby to scale' });
      seconds.push((fleet.changedAtMs - signalledAtMs) / 1000);
      leader = standby;
    }
    results.push(seconds.sort((a, b) => a - b));
  }
  return results;
}

const rounds = Number(process.argv[2] ?? 10);
if (!Number.isInteger(rounds) || rounds < 1 || rounds > 100) {
  console.error('ROUNDS must be a whole number from 1 to 100.');
  process.exit(2);
}
const sandbox = await startSandbox();
const results = await measure(sandbox, rounds).finally(() => sandbox.stop());

const rows = LIMITS.map(({ signal, limitSeconds }, index) => {
  const seconds = results[index] ?? [];
  if (Math.max(...seconds) > limitSeconds) process.exitCode = 1;
  const figures = [seconds[0], seconds[rounds >> 1], seconds.at(-1)].map((value) => `${value?.toFixed(1) ?? ''} s`);
  return [signal, ...figures, `${limitSeconds} s`];
});
console.log(
  `${rounds} handovers each; ${availableParallelism()} cores (${cpus()[0]?.model ?? 'unknown'}), Node ${process.version}`,
);
process.stdout.write(formatTable([['SIGNAL', 'FASTEST', 'MEDIAN', 'SLOWEST', 'LIMIT'], ...rows]));
