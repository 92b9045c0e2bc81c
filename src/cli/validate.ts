import type { Command } from 'commander';
import { KIND } from '../api/scaler.ts';
import { InputError } from '../input-error.ts';
import type { Io } from './io.ts';
import { readFiles, say, withFiles } from './manifest-files.ts';

const EXAMPLE = 'helm template ./shop | depas validate';

export function addValidate(program: Command, io: Io): void {
  const command = program
    .command('validate')
    .description('check DepasScalers as the API server would, with no cluster, and say what to write')
    .addHelpText('after', `\nExamples:\n  depas validate scaler.yaml\n  ${EXAMPLE}`);
  withFiles(command, (files) => validate(files, io));
}

async function validate(files: string[], io: Io): Promise<void> {
  const { isA } = await import('../api/autoscalers.ts');
  const { nameOf, problemsIn } = await import('../input/object.ts');
  const { parseScaler } = await import('../api/parse-scaler.ts');
  const { manifests, notes, errors } = await readFiles(files, io, EXAMPLE);
  say(io, 'note', notes);
  say(io, 'error', errors);

  const scalers = manifests.filter((manifest) => isA(KIND, manifest));
  let wrong = 0;
  for (const manifest of scalers) {
    try {
      parseScaler(manifest);
      io.stdout.write(`${manifest.place.where}: ${nameOf(manifest)} is valid.\n`);
    } catch (error) {
      const lines = problemsIn(manifest, error).map(({ where, text }) => `${where}: ${text}.`);
      say(io, 'error', lines);
      wrong++;
    }
  }
  if (wrong > 0) throw new InputError(`${wrong} of ${scalers.length} DepasScalers would be refused.`);
  if (errors.length > 0) throw new InputError('Part of the input could not be read.');
  if (scalers.length === 0) throw new InputError('The input holds no DepasScaler.');
}
