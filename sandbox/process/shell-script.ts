export const quoted = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

/** A script that becomes this command, followed by the script's own arguments. */
export const shellScript = (words: readonly string[]): string =>
  `#!/bin/sh\nexec ${words.map(quoted).join(' ')} "$@"\n`;
