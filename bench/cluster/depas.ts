import { parsePoints } from '../../sandbox/metrics/exposition.ts';
import { spawnOperatorIn } from '../../sandbox/operator.ts';
import type { Workspace } from '../../sandbox/process/workspace.ts';
import { repositoryPath } from '../../sandbox/repository.ts';
import type { Autoscaler, Punctuality } from './stage.ts';

const SCRAPE_MS = 15_000;
const WANTED = /^(?:depas_cycle_lateness_seconds|nodejs_eventloop_lag_max_seconds).*/gm;

/** Starts the built operator as the shipped Deployment does, and scrapes it as Prometheus would. */
export async function startDepas(
  workspace: Workspace,
  node: string,
  kubeconfig: string,
): Promise<Omit<Autoscaler, 'requests'>> {
  const command = [node, repositoryPath('dist/depas.js')] as const;
  const operator = spawnOperatorIn(workspace, kubeconfig, { command, args: ['--leader-elect'] });
  await operator.process.waitFor(() => operator.get('/readyz'), {
    until: ({ status }) => status === 200,
    timeoutSeconds: 600,
  });

  let longestStallMs = 0;
  const scrape = async (): Promise<Punctuality> => {
    const points = parsePoints((await operator.get('/metrics')).text.match(WANTED)?.join('\n') ?? '');
    const valueOf = (name: string, le?: string): number =>
      points.find((point) => point.name === name && point.labels.le === le)?.value ?? NaN;
    // Each scrape resets this maximum.
    longestStallMs = Math.max(longestStallMs, 1000 * valueOf('nodejs_eventloop_lag_max_seconds'));
    const cycles = valueOf('depas_cycle_lateness_seconds_count');
    return { cycles, lateCycles: cycles - valueOf('depas_cycle_lateness_seconds_bucket', '1'), longestStallMs };
  };
  // A scrape that is asked for takes the place of the next regular one. Such a one reports any failure.
  const scraper = setInterval(() => void scrape().catch(() => undefined), SCRAPE_MS);
  void operator.exited.then(() => clearInterval(scraper));
  const punctuality = (): Promise<Punctuality> => {
    scraper.refresh();
    return scrape();
  };
  return { process: operator.process, punctuality, passes: async () => (await punctuality()).cycles };
}
