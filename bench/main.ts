/** `npm run bench -- [NAME [ARG]...]` runs one benchmark, or all of them with their defaults. */
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const BENCHMARKS = ['tuner', 'simulator', 'peers', 'traces', 'budget', 'hunt', 'handover', 'cluster', 'scrape'];

const [name, ...args] = process.argv.slice(2);
if (name !== undefined && !BENCHMARKS.includes(name)) {
  console.error(`There is no benchmark "${name}". Choose from: ${BENCHMARKS.join(', ')}.`);
  process.exit(2);
}

// A process each, so that none inherits another's heap or compiled code.
for (const benchmark of name === undefined ? BENCHMARKS : [name]) {
  const script = fileURLToPath(new URL(`${benchmark}.ts`, import.meta.url));
  const { status } = spawnSync(process.execPath, ['--import', 'tsx', script, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = status ?? 1;
}
