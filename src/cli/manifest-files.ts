/** What the commands that read manifests have in common. */
import { InputError } from '../input-error.ts';
import type { Input } from '../api/autoscalers.ts';
import type { Io } from './io.ts';

export const FILES_HELP = 'YAML or JSON; "-" or none for standard input';

export async function readFiles(files: readonly string[], { stdin }: Io, example: string): Promise<Input> {
  if (files.length === 0 && stdin.isTTY) throw new InputError(`Name a file, or pipe manifests in: ${example}`);
  const { readInput } = await import('../api/autoscalers.ts');
  return readInput(files.length > 0 ? files : ['-'], stdin);
}

/** The texts quote the input, whose control characters must not reach a terminal. */
export function say({ stderr }: Io, label: 'note' | 'error', texts: readonly string[]): void {
  for (const text of texts) stderr.write(`${label}: ${text.replace(/[\p{Cc}\p{Cf}]/gu, '?')}\n`);
}
