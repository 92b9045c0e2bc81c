/** Writes the files that are derived from the source. With `--check` it writes nothing, and fails if one is stale. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { crdFiles } from './generated/crd.ts';
import { deployFiles } from './generated/deploy.ts';
import { reasonFiles } from './generated/reasons.ts';
import { referenceFiles } from './generated/reference.ts';

for (const [path, text] of Object.entries({
  ...crdFiles(),
  ...referenceFiles(),
  ...reasonFiles(),
  ...(await deployFiles()),
})) {
  if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${path} is stale: run "npm run generate".`);
    process.exitCode = 1;
  } else {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
