import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { exclusiveWorkspace } from '../process/build-lock.ts';
import type { Workspace } from '../process/workspace.ts';

export const say = (line: string): boolean => process.stderr.write(`${line}\n`);

export function cacheFolder(): string {
  const usual = join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  const chosen = process.env.XDG_CACHE_HOME;
  return join(chosen?.startsWith('/') ? chosen : usual, 'depas');
}

/**
 * Makes a file or folder of the cache, unless another process does so first. `make` returns a path in its workspace,
 * which is then moved into place, so the cache never holds half of a thing.
 */
export async function makeOnce(path: string, make: (workspace: Workspace) => string | Promise<string>): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  let waits = 0;
  const workspace = await exclusiveWorkspace(`${path}.building`, () => {
    if (waits++ === 0) say('  waiting for another process that is making it');
  });
  try {
    if (!existsSync(path)) renameSync(await make(workspace), path);
  } finally {
    await workspace.close();
  }
}
