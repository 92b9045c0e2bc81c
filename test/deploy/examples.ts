import { readFileSync } from 'node:fs';

/** The fenced blocks of a page that begin with this text. */
export function examplesIn(page: string, beginning: string) {
  const blocks = [...readFileSync(page, 'utf8').matchAll(/^```\w+\n(.*?)^```/gms)].map(([, block]) => block);
  return blocks.filter((block) => block.startsWith(beginning));
}
