import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { StoredScaler } from '../../src/api/scaler.ts';
import { scalerSpec } from '../../src/api/spec.ts';
import type { ScalerStatus } from '../../src/api/status.ts';
import { follow } from '../follow.ts';
import { installDepas } from '../install.ts';
import { scalersPath, workloadsPath } from '../manifests.ts';
import { startOperator } from '../operator.ts';
import { repositoryPath } from '../repository.ts';
import type { Sandbox } from '../sandbox.ts';
import { Board } from './board.ts';
import { hasFollowed, type Observation, type Step } from './steps.ts';

const MANIFEST = 'deploy/examples/demo.yaml';
const WEB = { namespace: 'default', name: 'web' };
const READING_PAUSE_MS = 3000;

/** The example's fleet under the built operator, with a demand that can be moved. */
export interface Demo {
  setDemand(demandCores: number): void;
  /** Rejects if the fleet does not follow the step. */
  play(step: Step): Promise<void>;
  /** Prints a kubectl command and its output. */
  showKubectl(...args: string[]): Promise<void>;
}

export async function startDemo(sandbox: Sandbox, write: (text: string) => void): Promise<Demo> {
  const { api, loads } = sandbox;

  async function showKubectl(...args: string[]): Promise<void> {
    write(`\n$ kubectl ${args.join(' ')}\n${(await sandbox.kubectl(args)).stdout}`);
  }

  write('Starting the operator, with only its own RBAC roles...\n');
  await installDepas(sandbox);
  const operator = await startOperator(sandbox);
  await showKubectl('apply', '-f', MANIFEST);
  write(`\n${readFileSync(repositoryPath(MANIFEST), 'utf8').split('---\n').at(-1) ?? ''}`);

  const scalers = scalersPath(WEB.namespace);
  const { desiredLoad } = scalerSpec.parse((await api.get<StoredScaler>(`${scalers}/${WEB.name}`)).spec);
  const board = new Board(write);
  let status: ScalerStatus | undefined;
  await follow<StoredScaler>(api, `${scalers}?fieldSelector=metadata.name=${WEB.name}`, {
    changed(scaler) {
      status = scaler.status;
      // With --keep the user may edit the scaler, and a status describes only the spec that it observed.
      if (status?.observedGeneration !== scaler.metadata.generation) return;
      board.show(status, scalerSpec.safeParse(scaler.spec).data?.desiredLoad ?? desiredLoad);
    },
  });

  function setDemand(demandCores: number, caption?: string): void {
    board.announce(demandCores, caption);
    loads.setPods(WEB, 'cpu', { total: demandCores });
  }

  async function observe(): Promise<Observation> {
    const { spec } = await api.get<{ spec: { replicas: number } }>(`${workloadsPath(WEB.namespace)}/${WEB.name}`);
    return { replicas: spec.replicas, desiredLoad, status };
  }

  async function play({ demandCores, caption }: Step): Promise<void> {
    setDemand(demandCores, caption);
    await operator.process.waitFor(observe, {
      until: (observation) => hasFollowed(demandCores, observation),
      what: `the fleet to follow a demand of ${demandCores} cores`,
    });
    await sleep(READING_PAUSE_MS);
  }

  return { setDemand, play, showKubectl };
}
