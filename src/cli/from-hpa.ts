import type { Command } from 'commander';
import type { ScalerManifest } from '../convert/hpa/convert.ts';
import { InputError } from '../input-error.ts';
import type { Manifest } from '../input/manifests.ts';
import { outputOption } from './arguments.ts';
import type { Io } from './io.ts';

interface Flags {
  dryRun?: boolean;
  output: string;
}

const EXAMPLE = 'kubectl get hpa -o yaml | depas from-hpa --dry-run | kubectl apply -f -';

export function addFromHpa(program: Command, io: Io): void {
  program
    .command('from-hpa')
    .description('turn HorizontalPodAutoscalers into DepasScalers that aim at the same load')
    .argument('[file...]', 'YAML or JSON; "-" or none for standard input')
    .option('--dry-run', 'set spec.dryRun, so that each scaler only reports what it would do, beside its HPA')
    .addOption(outputOption(['yaml', 'json']))
    .addHelpText('after', `\nExample:\n  ${EXAMPLE}`)
    .action(async (files: string[], { dryRun, output }: Flags) => {
      const { convertAll } = await import('../convert/hpa/convert-all.ts');
      const { scalers, notes, errors } = convertAll(await readAll(files, io));
      const say = (label: string, text: string): unknown =>
        io.stderr.write(`${label}: ${text.replace(/[\p{Cc}\p{Cf}]/gu, '?')}\n`);

      const results = dryRun ? scalers.map((scaler) => ({ ...scaler, spec: { ...scaler.spec, dryRun } })) : scalers;
      if (results.length > 0) io.stdout.write(await format(results, output));
      for (const note of notes) say('note', note);
      if (results.length > 0 && !dryRun)
        say('note', 'A DepasScaler changes nothing until the HPA on its target is deleted.');
      for (const error of errors) say('error', error);
      if (errors.length > 0) {
        throw new InputError(`${errors.length} of ${errors.length + results.length} HPAs could not be converted.`);
      }
      if (results.length === 0) throw new InputError('The input holds no HorizontalPodAutoscaler.');
    });
}

async function readAll(files: readonly string[], { stdin }: Io): Promise<Manifest[]> {
  if (files.length === 0 && stdin.isTTY) throw new InputError(`Name a file, or pipe HPAs in: ${EXAMPLE}`);
  const { readManifests } = await import('../input/manifests.ts');
  const manifests: Manifest[][] = [];
  for (const file of files.length > 0 ? new Set(files) : ['-']) manifests.push(await readManifests(file, stdin));
  return manifests.flat();
}

/** As with kubectl, the JSON of several objects is a List. */
async function format(scalers: readonly ScalerManifest[], output: string): Promise<string> {
  if (output === 'json') {
    return `${JSON.stringify(scalers.length === 1 ? scalers[0] : { apiVersion: 'v1', kind: 'List', items: scalers }, null, 2)}\n`;
  }
  const { dump } = await import('js-yaml');
  return scalers.map((scaler) => dump(scaler, { lineWidth: -1 })).join('---\n');
}
