import { afterAll, beforeAll } from '@jest/globals';
import { existsSync } from 'node:fs';
import { eventually } from '../../sandbox/eventually.ts';
import { ctr } from '../../sandbox/real-node/containerd.ts';
import { OPERATOR_REPOSITORY } from '../../sandbox/real-node/layout.ts';
import { startRealNode, type RealNode } from '../../sandbox/real-node/real-node.ts';
import { messageOf } from '../../src/message-of.ts';
import { archiveOf } from './images.ts';

export const OPERATOR_NAMESPACE = 'depas-system';
const IMAGES = process.env.DEPAS_NODE_IMAGES ?? '';
const startMs = Date.now();

export const elapsedSeconds = () => Math.round((Date.now() - startMs) / 1000);
/** Not through Jest's console, which would hold it back until the end. */
export const say = (text: string) => process.stderr.write(`${String(elapsedSeconds()).padStart(4)} s  ${text}\n`);

async function install(node: RealNode) {
  const archive = archiveOf(IMAGES, 'operator');
  await eventually(() => existsSync(archive), {
    what: 'the image to be built',
    timeoutSeconds: 900,
    signal: node.workspace.closing,
  });
  say('The image is built.');
  await ctr(node.workspace, ['images', 'import', archive]);
  const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
  await node.api.post('/api/v1/namespaces', { metadata: { name: OPERATOR_NAMESPACE, labels } });
  const values = `--set=image.repository=${OPERATOR_REPOSITORY},scrapePods=true`;
  await node.run('helm', ['install', 'depas', 'deploy/helm/depas', '-n', OPERATOR_NAMESPACE, values, '--wait']);
  say('depas is installed.');
}

export class Cluster {
  node: RealNode;
  /** Workloads need not wait for it. */
  installed: Promise<void>;

  /** What kubectl prints, or why it failed. For the report of a failure. */
  show(...args: string[]) {
    return this.node.run('kubectl', args).catch(messageOf);
  }

  /** What is wrong with the node itself, which may be why a test failed. */
  get troubles() {
    const ended = this.node.daemons.filter(({ process }) => (process.exitCode ?? process.signalCode) !== null);
    return [
      ...ended.map(({ name, lastOutput }) => `${name} has exited:\n${lastOutput}`),
      `metrics-server failed to scrape the node ${this.node.failedScrapes.length} times.`,
      ...this.node.failedScrapes.slice(-5),
    ].join('\n');
  }
}

/** Starts a real node for the file, and installs depas on it. A run can have only one such file. */
export function useRealNode() {
  const cluster = new Cluster();
  beforeAll(async () => {
    cluster.node = await startRealNode(archiveOf(IMAGES, 'load'));
    say('The node is Ready.');
    cluster.installed = install(cluster.node).catch(async (error) => {
      const pods = await cluster.show('describe', 'pods', '-n', OPERATOR_NAMESPACE);
      throw new Error(`${messageOf(error)}\n${pods}`, { cause: error });
    });
    // The tests that await it report its failure.
    cluster.installed.catch(() => undefined);
  });
  afterAll(async () => {
    if (cluster.node === undefined) return;
    say(cluster.troubles);
    await cluster.node.workspace.close();
  });
  return cluster;
}
