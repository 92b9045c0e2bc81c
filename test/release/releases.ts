import { readFileSync } from 'node:fs';

export const folderOf = (commit: string) => `test/release/fixtures/${commit}`;

/** The fixtures of each release, oldest first. */
export function releases() {
  return ['adda477', '1c18c1f'].map((commit) => {
    const read = (name) => JSON.parse(readFileSync(`${folderOf(commit)}/${name}`, 'utf8'));
    return {
      commit,
      crd: `${folderOf(commit)}/crd.yaml`,
      records: read('scalers.json'),
      surface: read('surface.json'),
    };
  });
}
