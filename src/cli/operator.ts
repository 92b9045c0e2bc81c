import { InvalidArgumentError, Option, type Command } from 'commander';
import type { HttpAddress } from '../operator/http-server.ts';
import { parseSelector, type Requirement } from '../kube/selector.ts';
import { messageOf } from '../message-of.ts';
import { wholeNumber } from './arguments.ts';
import { addConnectionOptions, connect, namespaceName, type ConnectionFlags } from './connection.ts';
import type { Io } from './io.ts';

interface Flags extends ConnectionFlags {
  namespace?: string[];
  scalerSelector?: Requirement[];
  leaderElect?: boolean;
  leaseName: string;
  httpAddress: HttpAddress;
  prometheusUrl?: string;
  config?: string;
  scrapePods?: boolean;
  kubeApiQps: number;
  logLevel: string;
}

/** Enough to write the counts of 5,000 scalers within one period of 15 s. */
const DEFAULT_REQUESTS_PER_SECOND = 400;

export function addOperator(program: Command, io: Io): void {
  addConnectionOptions(program.command('operator'))
    .description('run the controller that serves DepasScalers, until SIGTERM or Ctrl-C')
    .option('--namespace <name>', 'serve only this namespace; repeat it for several (default: all)', namespaces)
    .option('--scaler-selector <selector>', 'serve only the DepasScalers with these labels', selector)
    .option('--leader-elect', "scale only while holding a Lease in the operator's own namespace")
    .option(
      '--lease-name <name>',
      "the Lease's name; operators that divide a cluster need one each",
      leaseName,
      'depas',
    )
    .addOption(
      new Option(
        '--http-address <host:port>',
        'where to serve /metrics, /healthz and /readyz; :8080 is every interface',
      )
        .argParser(httpAddress)
        .default({ host: '127.0.0.1', port: 8080 }, '127.0.0.1:8080'),
    )
    .option('--prometheus-url <url>', 'the Prometheus source named "default"')
    .option('--config <file>', 'YAML that defines named Prometheus sources and their credentials')
    .option('--scrape-pods', "let Scrape metrics read their targets' pods, over plain HTTP")
    .option(
      '--kube-api-qps <rate>',
      'the most API requests a second; bursts may be twice as many',
      wholeNumber(1, 100_000),
      DEFAULT_REQUESTS_PER_SECOND,
    )
    .addOption(
      new Option('--log-level <level>', 'the least severe JSON lines to log; debug adds one for each cycle')
        .choices(['debug', 'info', 'warn', 'error'])
        .default('info'),
    )
    .addHelpText('after', '\nExample:\n  depas operator --namespace shop --prometheus-url http://localhost:9090')
    .action(async (flags: Flags) => {
      const stopRequested = new Promise<void>((resolve) => {
        for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => resolve());
      });
      const { keepHeapSmall } = await import('../operator/heap.ts');
      keepHeapSmall();
      const { loadPrometheusSources } = await import('../metrics/prometheus/config.ts');
      const { runOperator } = await import('../operator/operator.ts');
      const options = {
        prometheusSources: await loadPrometheusSources({
          prometheusUrl: flags.prometheusUrl,
          configPath: flags.config,
        }),
        scrapePods: flags.scrapePods ?? false,
        connection: await connect(flags),
        namespaces: flags.namespace ?? [],
        scalerSelector: flags.scalerSelector ?? [],
        leaseName: flags.leaderElect ? flags.leaseName : undefined,
        httpAddress: flags.httpAddress,
        requestsPerSecond: flags.kubeApiQps,
        logLevel: flags.logLevel,
        logTo: io.stdout,
      };
      await runOperator(options, stopRequested);
    });
}

function namespaces(text: string, earlier: string[] = []): string[] {
  return [...new Set([...earlier, namespaceName(text)])];
}

function selector(text: string): Requirement[] {
  try {
    return parseSelector(text);
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)} Write a label selector, such as shard=a.`);
  }
}

function leaseName(text: string): string {
  if (/^[a-z0-9]([-.a-z0-9]{0,251}[a-z0-9])?$/.test(text)) return text;
  throw new InvalidArgumentError('Write a name of lower-case letters, digits, "-" and ".".');
}

function httpAddress(text: string): HttpAddress {
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]*)):(\d{1,5})$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 65_535) {
    throw new InvalidArgumentError('Write HOST:PORT, such as 127.0.0.1:8080, or :8080 for every interface.');
  }
  return { host: bracketed ?? (plain === '' ? undefined : plain), port: Number(port) };
}
