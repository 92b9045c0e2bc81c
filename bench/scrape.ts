/** `npm run bench -- scrape [cost] [surge] [--short]`. `--short` only shows that the benchmark runs. */
import { availableParallelism, cpus } from 'node:os';
import { installDepas } from '../sandbox/install.ts';
import { PodServers } from '../sandbox/nodes/pod-servers.ts';
import { startOperator } from '../sandbox/operator.ts';
import { startSandbox } from '../sandbox/sandbox.ts';
import { formatTable } from '../src/cli/table.ts';
import { measureCost } from './scrape/cost.ts';
import { measureSurges } from './scrape/surge.ts';

const PARTS = { cost: measureCost, surge: measureSurges };

const args = process.argv.slice(2);
const isShort = args.includes('--short');
const names = args.filter((arg) => arg !== '--short');
if (!names.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`Choose from: ${Object.keys(PARTS).join(', ')}, --short.`);
  process.exit(2);
}

console.log(`${availableParallelism()} cores (${cpus()[0]?.model ?? 'unknown'}), Node ${process.version}`);
for (const [name, measure] of Object.entries(PARTS)) {
  if (names.length > 0 && !names.includes(name)) continue;
  const sandbox = await startSandbox();
  try {
    await installDepas(sandbox);
    const operator = await startOperator(sandbox, { args: ['--scrape-pods'] });
    const servers = await PodServers.start(sandbox.workspace);
    const { table, target, isMet } = await measure({ sandbox, operator, servers, isShort });
    console.log(`\n${formatTable(table)}${isMet ? 'Met' : 'MISSED'}: ${target}`);
    if (!isMet) process.exitCode = 1;
  } finally {
    await sandbox.stop();
  }
}
