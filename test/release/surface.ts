/** What users' scripts, queries and programs rely on, as lists of short facts. A later version must keep every one. */
import { readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import { parsePoints } from '../../sandbox/metrics/exposition.ts';
import { cron, hpaOf, prometheus, resource, scaledObjectOf, utilization } from '../convert/fixtures.ts';

/** Runs a command line, and returns its standard output. */
export type Run = (args: string[], stdin?: string) => Promise<string>;

const TUNE = ['min-delta', 'min-n', 'correctness', 'explore'].map((question) => `tune ${question}`);
const COMMANDS = [
  ...['', 'operator', 'explain', 'pause', 'resume', 'validate', 'from-hpa', 'from-keda'],
  ...['simulate', 'recommend', 'completion', 'version', ...TUNE],
];

const TRACE = Array.from({ length: 30 }, (_, minute) => `${1_900_000_000 + 60 * minute},${10 + minute}\n`).join('');
const HPA = hpaOf({ metrics: [resource('cpu', utilization(60))] });
const GOAL = '--desired-load 0.8 --probability 0.99';

/** Command lines that print JSON, each with its standard input. */
const JSON_RUNS: [string, string?][] = [
  [`tune min-delta --replicas 100 ${GOAL}`],
  [`tune min-delta --replicas 5:25:20 ${GOAL} --method binomial`],
  ...['chernoff', 'binomial', 'chebyshev'].map((method) => [`tune min-n --delta 0.2 ${GOAL} --method ${method}`]),
  ['tune correctness --replicas 100 --load 0.4 --desired-load 0.8 --delta 0.094'],
  ['simulate --trace - --capacity 1 --saturation 1 --runs 2', `time,demand\n${TRACE}`],
  ['recommend --trace - --capacity 1 --max-unserved 0.05', `time,demand\n${TRACE}`],
  ['from-hpa --dry-run', JSON.stringify(HPA)],
  ['from-hpa', JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [HPA, hpaOf({}, { name: 'api' })] })],
  ['simulate --trace - --capacity 1 --max-unserved 0.01 --score-after 5m --peers 3', `time,demand\n${TRACE}`],
  ['from-keda', JSON.stringify(scaledObjectOf([prometheus(), cron('0 8 * * 1-5', '30 19 * * 1-5')]))],
];

const distinct = (facts: string[]) => [...new Set(facts)].sort();

export const missingFrom = (today: string[], released: string[]) => released.filter((fact) => !today.includes(fact));

/** Each flag, and each of its choices. */
export async function flagsOf(run: Run) {
  const facts = [];
  for (const command of COMMANDS) {
    const words = command.split(' ').filter(Boolean);
    const help = await run([...words, '--help']);
    for (const [entry, short, long] of help.matchAll(/^ {2}(?:(-\w), )?(--[-\w]+).*(?:\n {3}.*)*/gm)) {
      const choices = /\(choices:(?:\s+"[^"]+",?)+/.exec(entry)?.[0].match(/(?<=")[-\w]+(?=")/g) ?? [];
      const uses = [short, long, ...choices.map((choice) => `${long} ${choice}`)].filter(Boolean);
      facts.push(...uses.map((use) => [...words, use].join(' ')));
    }
  }
  return distinct(facts);
}

/** The path to each value, as jq writes it. */
export function keysOf(value: unknown, path = ''): string[] {
  if (typeof value !== 'object' || value === null) return [path];
  const step = (key: string) => (Array.isArray(value) ? '[]' : `.${key}`);
  return distinct([path, ...Object.entries(value).flatMap(([key, child]) => keysOf(child, path + step(key)))]);
}

export async function jsonKeysOf(run: Run) {
  const facts = [];
  for (const [line, stdin] of JSON_RUNS) {
    const printed = await run([...line.split(' '), '-o', 'json'], stdin);
    facts.push(...keysOf(JSON.parse(printed), `${line} | `));
  }
  return facts;
}

/** Types are gone at run time, so the names are read from the source. */
export function exportsOf(checkout: string) {
  const lists = readFileSync(`${checkout}/src/index.ts`, 'utf8').match(/(?<=^export (?:type )?\{)[^}]+/gm) ?? [];
  return distinct(lists.flatMap((list) => list.match(/\w+(?=\s*(?:,|$))/g)));
}

/** Each column, and each field with its type, default and choices. */
export function crdFactsOf(file: string) {
  const [{ additionalPrinterColumns, schema }] = load(readFileSync(file, 'utf8')).spec.versions;
  const factsOf = ({ type = 'any', properties = {}, items, ...node }, path: string): string[] => [
    `${path} is ${type}`,
    ...(node.enum ?? []).map((choice) => `${path} may be ${choice}`),
    ...('default' in node && type !== 'object' ? [`${path} defaults to ${JSON.stringify(node.default)}`] : []),
    ...(items ? factsOf(items, `${path}[]`) : []),
    ...Object.entries(properties).flatMap(([name, field]) => [
      ...(node.required?.includes(name) ? [] : [`${path}.${name} is optional`]),
      ...factsOf(field, `${path}.${name}`),
    ]),
  ];
  return [...additionalPrinterColumns.map(({ name }) => `column ${name}`), ...factsOf(schema.openAPIV3Schema, '')];
}

/** Each of the operator's own metrics with its type, and each series with its labels. */
export function seriesOf(page: string) {
  const labelled = parsePoints(page).flatMap(({ name, labels }) =>
    Object.entries(labels).map(([label, value]) => `${name} ${label}${label === 'direction' ? `=${value}` : ''}`),
  );
  const facts = [...page.match(/(?<=^# TYPE ).*/gm), ...labelled];
  return distinct(facts.filter((fact) => /^(depas_|process_(cpu|resident)|nodejs_(heap_size|eventloop))/.test(fact)));
}
