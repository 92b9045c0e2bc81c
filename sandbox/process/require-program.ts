import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function isOnPath(name: string): boolean {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  return folders.some((folder) => existsSync(join(folder, name)));
}

/** Throws, with the advice, unless the program is on the PATH. */
export function requireProgram(name: string, advice: string): void {
  if (!isOnPath(name)) throw new Error(`"${name}" is not on the PATH. ${advice}`);
}
