/** What the commands that read manifests have in common. */
import type { Command } from 'commander';
import { InputError } from '../input-error.ts';
import type { Input } from '../api/autoscalers.ts';
import type { Io } from './io.ts';

/** The action gets the files that either form names. */
export function withFiles(command: Command, action: (files: string[]) => Promise<void>): void {
  const named: string[] = [];
  command
    .argument('[file...]', 'YAML or JSON; "-" or none for standard input')
    .option('-f, --filename <file>', 'the same, as kubectl takes it', (file) => named.push(file))
    .action((files: string[]) => action([...named, ...files]));
}

export async function readFiles(files: readonly string[], { stdin }: Io, example: string): Promise<Input> {
  if (files.length === 0 && stdin.isTTY) throw new InputError(`Name a file, or pipe manifests in: ${example}`);
  const { readInput } = await import('../api/autoscalers.ts');
  return readInput(files.length > 0 ? files : ['-'], stdin);
}

/** The texts quote the input, whose control characters must not reach a terminal. */
export function say({ stderr }: Io, label: 'note' | 'error', texts: readonly string[]): void {
  for (const text of texts) stderr.write(`${label}: ${text.replace(/[\p{Cc}\p{Cf}]/gu, '?')}\n`);
}
