import type { Child } from '../process/child.ts';
import { LOOPBACK, onFreePort } from '../process/ports.ts';
import { requireProgram } from '../process/require-program.ts';
import type { Sandbox } from '../sandbox.ts';

export interface PrometheusOptions {
  /** `HOST:PORT` of each target, by job name. All are scraped every second. */
  readonly targets: Readonly<Record<string, readonly string[]>>;
  /** The content of `--web.config.file`, for TLS, client certificates and basic authentication. */
  readonly webConfig?: { readonly tls_server_config?: object; readonly basic_auth_users?: object };
  readonly ruleFiles?: readonly string[];
  readonly flags?: readonly string[];
}

export interface Prometheus {
  readonly url: string;
  readonly process: Child;
}

/** Starts the real Prometheus. It finds its targets about five seconds later, so wait for the first result. */
export async function startPrometheus(
  { workspace }: Pick<Sandbox, 'workspace'>,
  { targets, webConfig, ruleFiles = [], flags = [] }: PrometheusOptions,
): Promise<Prometheus> {
  requireProgram('prometheus', 'Install it, as with `apt-get install prometheus` or `brew install prometheus`.');
  const config = {
    global: { scrape_interval: '1s', evaluation_interval: '1s' },
    rule_files: ruleFiles,
    scrape_configs: Object.entries(targets).map(([job, addresses]) => ({
      job_name: job,
      honor_labels: true,
      static_configs: [{ targets: addresses }],
    })),
  };
  return onFreePort(async (port) => {
    const process = workspace.spawn('prometheus', [
      `--config.file=${workspace.write('prometheus.yml', JSON.stringify(config))}`,
      `--web.config.file=${workspace.write('web.yml', JSON.stringify(webConfig ?? {}))}`,
      `--web.listen-address=${LOOPBACK}:${port}`,
      `--storage.tsdb.path=${workspace.path('data')}`,
      ...flags,
    ]);
    // Its log tells, because a request might need the credentials that the test is about.
    await process.waitFor(() => process.lastOutput.includes('Server is ready to receive web requests'));
    return { url: `${webConfig?.tls_server_config ? 'https' : 'http'}://${LOOPBACK}:${port}`, process };
  });
}

/** Starts the real single-node VictoriaMetrics, which scrapes one `HOST:PORT` every second. */
export async function startVictoriaMetrics(
  { workspace }: Pick<Sandbox, 'workspace'>,
  target: string,
): Promise<Prometheus> {
  requireProgram('victoria-metrics', 'Install it, as with `apt-get install victoria-metrics`.');
  const job = { job_name: 'gauges', scrape_interval: '1s', static_configs: [{ targets: [target] }] };
  return onFreePort(async (port) => {
    const process = workspace.spawn('victoria-metrics', [
      `-promscrape.config=${workspace.write('scrape.yml', JSON.stringify({ scrape_configs: [job] }))}`,
      `-httpListenAddr=${LOOPBACK}:${port}`,
      `-storageDataPath=${workspace.path('data')}`,
      // By default a query does not see the last 30 s.
      '-search.latencyOffset=1s',
    ]);
    await process.waitFor(() => process.lastOutput.includes('starting http server'));
    return { url: `http://${LOOPBACK}:${port}`, process };
  });
}
