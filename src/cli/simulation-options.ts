/** The options that `simulate` and `recommend` share. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Interpolation } from '../simulator/demand-curve.ts';
import { DEFAULT_MODEL } from '../simulator/model.ts';
import type { TraceHints } from '../traces/trace.ts';
import { readAmount } from '../traces/value-column.ts';
import { duration, fraction, wholeNumber } from './arguments.ts';

export const MAX_PEAK_REPLICAS = 100_000;

export interface SimulationFlags extends TraceHints {
  readonly trace?: string;
  readonly prometheusUrl?: string;
  readonly query?: string;
  readonly since?: number;
  readonly step?: number;
  readonly interpolation: Interpolation;
  readonly scaler?: string;
  readonly hpa?: string;
  readonly capacity?: { readonly value: number; readonly unit: string };
  readonly peakReplicas?: number;
  readonly desiredLoad?: number;
  readonly startupSeconds: number;
  readonly metricLagSeconds: number;
  readonly noise: number;
  readonly saturation?: number;
  readonly maxLoad?: number;
  readonly seed: number;
}

export interface SimulateFlags extends SimulationFlags {
  readonly headroom?: true;
  readonly maxUnserved?: number;
  readonly scoreAfter?: number;
  readonly peers?: number;
  readonly runs: number;
  readonly html?: string;
  readonly output: string;
}

export interface RecommendFlags extends SimulationFlags {
  readonly maxUnserved: number;
  readonly output: string;
}

export function addSimulationOptions(command: Command): Command {
  addTraceOptions(command.optionsGroup('Trace:'));
  addWorkloadOptions(command.optionsGroup('Workload:'));
  return command.optionsGroup('Options:');
}

function addTraceOptions(command: Command): void {
  const choice = (flags: string, text: string, values: string[]): Option => new Option(flags, text).choices(values);
  command
    .option('--trace <file>', 'total demand over time: a table such as CSV, or JSON; "-" for standard input')
    .option('--column <name>', 'which series, where there are several in columns or in rows')
    .option('--sum', 'add up all series, or all that --column matches')
    .option('--time-column <name>', 'which column holds the time')
    .addOption(choice('--date-order <order>', 'how to read 01/02/2025', ['dmy', 'mdy']))
    .addOption(choice('--decimal-mark <mark>', 'how to read 1,234', ['point', 'comma']))
    .addOption(choice('--repeats <how>', 'how to merge values that share a time', ['sum', 'mean', 'max']))
    .addOption(
      choice('--rows <kind>', 'samples of demand, or requests to count or to sum', ['samples', 'count', 'sum']),
    )
    .addOption(choice('--interpolation <kind>', 'demand between two points', ['linear', 'hold']).default('linear'))
    .addOption(new Option('--prometheus-url <url>', 'fetch the trace from this Prometheus').conflicts('trace'))
    .addOption(new Option('--query <promql>', 'the total demand, in PromQL').conflicts('trace'))
    .addOption(new Option('--since <duration>', 'how far back (default: 7d)').argParser(seconds).conflicts('trace'))
    .addOption(
      new Option('--step <duration>', 'time between points (default: 1m)').argParser(seconds).conflicts('trace'),
    );
}

function addWorkloadOptions(command: Command): void {
  const { startupSeconds, metricLagSeconds, noise } = DEFAULT_MODEL;
  const load = within(fraction, 0.01, 9.99, 'Write a load from 0.01 to 9.99, such as 0.7 or 70%.');
  const delay = within(duration, 0, 86_400, 'Write a number of seconds from 0 to 86400, or a duration up to 24h.');
  const deviation = within(fraction, 0, 1, 'Write a fraction from 0 to 1, such as 0.05 or 5%.');
  command
    .option('--scaler <file>', 'a DepasScaler, an HPA or one of each (default: a scaler with no settings of its own)')
    .option('--hpa <file>', 'your HPA, where it has a file of its own')
    .addOption(
      new Option('--capacity <amount>', "what one pod can handle, in the trace's unit")
        .argParser(amount)
        .conflicts('peakReplicas'),
    )
    .option(
      '--peak-replicas <n>',
      "or: the replicas that the trace's peak needs at the desired load",
      wholeNumber(1, MAX_PEAK_REPLICAS),
    )
    .option('--desired-load <load>', "the load to aim for (default: the scaler's, or 0.7)", load)
    .option('--startup-seconds <s>', 'from ordering a pod to its being Ready, such as 90 or 2m', delay, startupSeconds)
    .option(
      '--metric-lag-seconds <s>',
      'age of a sample when it is read',
      within(duration, 0, 600, 'Write a number of seconds from 0 to 600, or a duration up to 10m.'),
      metricLagSeconds,
    )
    .option('--noise <share>', "standard deviation of one pod's sample", deviation, noise)
    .option('--saturation <load>', 'the most that a pod can serve and show, as under a CPU limit', load)
    .option(
      '--max-load <load>',
      "the highest load at which a pod serves well (default: --scaler's budget.maxLoad, or 1)",
      load,
    )
    .option('--seed <k>', 'the same seed gives the same result', wholeNumber(0, 2 ** 32 - 1), 1);
}

export function within(
  parse: (text: string) => number,
  least: number,
  most: number,
  cure: string,
): (text: string) => number {
  return (text: string): number => {
    const value = parse(text);
    if (value < least || value > most) throw new InvalidArgumentError(cure);
    return value;
  };
}

function amount(text: string): NonNullable<SimulationFlags['capacity']> {
  const read = readAmount(text);
  if (read !== undefined && read.value > 0 && Number.isFinite(read.value)) return read;
  throw new InvalidArgumentError('Write an amount above 0, such as 50, 0.5, 500m or 2Gi.');
}

/** The unit is required, because "--since 7" rarely means 7 seconds. */
export function seconds(text: string): number {
  const value = /[a-z]$/.test(text) ? duration(text) : NaN;
  if (Number.isInteger(value) && value >= 1 && value < 1e10) return value;
  throw new InvalidArgumentError('Write a duration, such as 15s, 5m, 12h or 7d.');
}
