import type { Command } from 'commander';
import type { ScalerManifest } from '../convert/conversion.ts';
import { InputError } from '../input-error.ts';
import { formatData, outputOption } from './output.ts';
import type { Io } from './io.ts';
import { FILES_HELP, readFiles, say } from './manifest-files.ts';

interface Flags {
  dryRun?: boolean;
  output: string;
}

const EXAMPLE = 'kubectl get hpa -o yaml | depas from-hpa --dry-run | kubectl apply -f -';

export function addConverters(program: Command, io: Io): void {
  program
    .command('from-hpa')
    .description('turn HorizontalPodAutoscalers into DepasScalers that aim at the same load')
    .argument('[file...]', FILES_HELP)
    .option('--dry-run', 'set spec.dryRun, so that each scaler only reports what it would do, beside its HPA')
    .addOption(outputOption(['yaml', 'json']))
    .addHelpText('after', `\nExample:\n  ${EXAMPLE}`)
    .action(async (files: string[], { dryRun, output }: Flags) => {
      const { fromHpa } = await import('../convert/hpa/convert.ts');
      const input = await readFiles(files, io, EXAMPLE);
      const { scalers, notes, failures } = fromHpa(input.manifests);

      const results = dryRun ? scalers.map((scaler) => ({ ...scaler, spec: { ...scaler.spec, dryRun } })) : scalers;
      if (results.length > 0) io.stdout.write(await format(results, output));
      say(io, 'note', [...notes, ...input.notes]);
      if (results.length > 0 && !dryRun)
        say(io, 'note', ['A DepasScaler changes nothing until the HPA on its target is deleted.']);
      say(io, 'error', [...input.errors, ...failures.flat()]);
      if (failures.length > 0) {
        throw new InputError(`${failures.length} of ${failures.length + results.length} HPAs could not be converted.`);
      }
      if (input.errors.length > 0) throw new InputError('Part of the input could not be read.');
      if (results.length === 0) throw new InputError('The input holds no HorizontalPodAutoscaler.');
    });
}

/** As with kubectl, the JSON of several objects is a List. */
async function format(scalers: readonly ScalerManifest[], output: string): Promise<string> {
  if (output === 'json')
    return formatData(scalers.length === 1 ? scalers[0] : { apiVersion: 'v1', kind: 'List', items: scalers }, output);
  return (await Promise.all(scalers.map((scaler) => formatData(scaler, output)))).join('---\n');
}
