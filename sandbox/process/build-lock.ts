import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Workspace } from './workspace.ts';

const POLL_MS = 500;
/** A new owner needs a moment to write its id, and a dead owner's reaper a moment to remove the folder. */
const POLLS_UNTIL_STALE = 6;

function hasLiveOwner(folder: string): boolean {
  try {
    const pid = Number(readFileSync(join(folder, 'owner'), 'utf8'));
    return pid > 0 && process.kill(pid, 0);
  } catch {
    return false;
  }
}

function claim(folder: string): boolean {
  try {
    mkdirSync(folder);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
  writeFileSync(join(folder, 'owner'), String(process.pid));
  return true;
}

/** A workspace in a folder that one process holds at a time. Closing it, or dying, lets the next one in. */
export async function exclusiveWorkspace(folder: string, onWait: () => void): Promise<Workspace> {
  let ownerlessPolls = 0;
  while (!claim(folder)) {
    onWait();
    ownerlessPolls = hasLiveOwner(folder) ? 0 : ownerlessPolls + 1;
    if (ownerlessPolls >= POLLS_UNTIL_STALE) rmSync(folder, { recursive: true, force: true });
    else await sleep(POLL_MS);
  }
  return new Workspace(folder);
}
