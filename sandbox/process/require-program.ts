import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Throws, with the advice, unless the program is on the PATH. */
export function requireProgram(name: string, advice: string): void {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  if (!folders.some((folder) => existsSync(join(folder, name)))) {
    throw new Error(`"${name}" is not on the PATH. ${advice}`);
  }
}
