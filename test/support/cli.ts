import { Readable } from 'node:stream';
import { run } from '../../src/cli/program.ts';

/** Runs a command line in this process. */
export async function depas(args: string[], stdin: string | Uint8Array = '') {
  const result = { status: 0, stdout: '', stderr: '' };
  result.status = await run(args, {
    stdin: Readable.from([Buffer.from(stdin)]),
    stdout: { write: (text) => (result.stdout += text) },
    stderr: { write: (text) => (result.stderr += text) },
  });
  return result;
}
