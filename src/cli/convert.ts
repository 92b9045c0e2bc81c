/** `from-hpa` and `from-keda`, which differ only in what they convert. */
import type { Command } from 'commander';
import type { ScalerManifest } from '../convert/conversion.ts';
import type { Conversions } from '../convert/convert-all.ts';
import { InputError } from '../input-error.ts';
import type { AutoscalerKind } from '../api/autoscalers.ts';
import type { Manifest } from '../input/manifests.ts';
import type { Io } from './io.ts';
import { readFiles, say, withFiles } from './manifest-files.ts';
import { formatData, outputOption } from './output.ts';

interface Converter {
  readonly command: string;
  readonly kind: AutoscalerKind;
  /** What people call the kind. */
  readonly noun: string;
  readonly load: () => Promise<(manifests: readonly Manifest[]) => Conversions>;
}

interface Flags {
  dryRun?: boolean;
  output: string;
}

const CONVERTERS: readonly Converter[] = [
  {
    command: 'from-hpa',
    kind: 'HorizontalPodAutoscaler',
    noun: 'HPA',
    load: async () => (await import('../convert/hpa/convert.ts')).fromHpa,
  },
  {
    command: 'from-keda',
    kind: 'ScaledObject',
    noun: 'ScaledObject',
    load: async () => (await import('../convert/keda/convert.ts')).fromKeda,
  },
];

export function addConverters(program: Command, io: Io): void {
  for (const converter of CONVERTERS) {
    const { command, kind, noun } = converter;
    const added = program
      .command(command)
      .description(`turn ${kind}s into DepasScalers that aim at the same load`)
      .option('--dry-run', `set spec.dryRun, so that each scaler only reports what it would do, beside its ${noun}`)
      .addOption(outputOption(['yaml', 'json']))
      .addHelpText('after', `\nExample:\n  ${exampleOf(converter)}`);
    withFiles(added, (files) => convert(converter, files, added.opts<Flags>(), io));
  }
}

function exampleOf({ command, noun }: Converter): string {
  return `kubectl get ${noun.toLowerCase()} -o yaml | depas ${command} --dry-run | kubectl apply -f -`;
}

async function convert(converter: Converter, files: string[], { dryRun, output }: Flags, io: Io): Promise<void> {
  const { kind, noun } = converter;
  const input = await readFiles(files, io, exampleOf(converter));
  const { scalers, config, notes, failures } = (await converter.load())(input.manifests);

  const results = dryRun ? scalers.map((scaler) => ({ ...scaler, spec: { ...scaler.spec, dryRun } })) : scalers;
  if (results.length > 0) io.stdout.write(await format(results, output));
  const pointers = CONVERTERS.filter(
    (other) => other !== converter && input.manifests.some(({ object }) => object.kind === other.kind),
  ).map((other) => `For the ${other.noun}s in the input, run "depas ${other.command}".`);
  say(io, 'note', [...notes, ...input.notes, ...pointers]);
  if (results.length > 0 && !dryRun) {
    say(io, 'note', [`A DepasScaler changes nothing until the ${noun} on its target is deleted.`]);
  }
  if (config !== undefined) {
    say(io, 'note', ["Add these sources to the operator's --config file, or to the chart's config:"]);
    io.stderr.write(await formatData(config, 'yaml'));
  }

  say(io, 'error', [...input.errors, ...failures.flat()]);
  if (failures.length > 0) {
    throw new InputError(`${failures.length} of ${failures.length + results.length} ${noun}s could not be converted.`);
  }
  if (input.errors.length > 0) throw new InputError('Part of the input could not be read.');
  if (results.length === 0) throw new InputError(`The input holds no ${kind}.`);
}

/** As with kubectl, the JSON of several objects is a List. */
async function format(scalers: readonly ScalerManifest[], output: string): Promise<string> {
  if (output === 'json')
    return formatData(scalers.length === 1 ? scalers[0] : { apiVersion: 'v1', kind: 'List', items: scalers }, output);
  return (await Promise.all(scalers.map((scaler) => formatData(scaler, output)))).join('---\n');
}
