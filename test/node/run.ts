/** Builds the images, and runs Jest, with these arguments, in the node's namespaces. */
import { mkdirSync } from 'node:fs';
import { basename } from 'node:path';
import { compile } from '../../sandbox/compile.ts';
import { programsOf } from '../../sandbox/programs/programs.ts';
import { createCgroups, type Cgroups } from '../../sandbox/real-node/cgroups.ts';
import { spawnIsolated } from '../../sandbox/real-node/isolation.ts';
import { RELEASE } from '../../sandbox/real-node/layout.ts';
import { requireHost } from '../../sandbox/real-node/requirements.ts';
import { messageOf } from '../../src/message-of.ts';
import { buildLoadImage, buildOperatorImage, BuildWorkspace } from './images.ts';

const JEST = ['npm', 'run', '--silent', 'jest', '--', '--config=test/node/jest.config.js', '--runInBand'];

/** Rejects on Ctrl-C, or once npm has gone, which passes on no signal if it is killed. */
function interruption() {
  return new Promise<never>((_, reject) => {
    const stop = () => reject(new Error('Interrupted.'));
    const parent = process.ppid;
    process.on('SIGINT', stop).on('SIGTERM', stop);
    setInterval(() => process.ppid === parent || stop(), 500).unref();
  });
}

async function test(workspace: BuildWorkspace, cgroups: Cgroups, programs: string) {
  const images = workspace.path('images');
  mkdirSync(images);
  await buildLoadImage(workspace, images);
  const env = { ...process.env, DEPAS_KUBERNETES: programs, DEPAS_NODE_IMAGES: images };
  const jest = spawnIsolated(workspace, cgroups, [...JEST, ...process.argv.slice(2)], env);
  jest.process.stdout.pipe(process.stdout);
  jest.process.stderr.pipe(process.stderr);
  // The build needs the network, so it runs out here, while the node and the workloads start.
  const built = buildOperatorImage(workspace, images);
  return (await Promise.race([jest.exited, built.then(() => jest.exited)])).status ?? 1;
}

async function main() {
  requireHost();
  const [programs, metricsServer] = [await programsOf(RELEASE), await compile('metrics-server')];
  requireHost([programs, metricsServer]);
  const interrupted = interruption();
  const workspace = new BuildWorkspace();
  let cgroups: Cgroups | undefined;
  try {
    cgroups = createCgroups(basename(workspace.folder));
    return await Promise.race([test(workspace, cgroups, programs), interrupted]);
  } finally {
    await workspace.close();
    await cgroups?.remove();
  }
}

process.exitCode = await main().catch((error) => {
  console.error(messageOf(error));
  return 1;
});
