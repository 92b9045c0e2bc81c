import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';

const read = (path) => readFileSync(path, 'utf8');
const found = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const members = (path, type) => found(new RegExp(`type ${type} =[^;]+;`).exec(read(path))[0], /'(\w+)'/g);

/** Reasons that say that all is well. */
const ROUTINE = ['NotScaledToZero', 'SpecAccepted', 'DesiredWithinRange', 'ReadyForNewScale', 'ValidMetricFound'];

test('the troubleshooting page covers every reason that a user can meet', () => {
  const controller = readdirSync('src/controller', { recursive: true }).filter((file) => file.endsWith('.ts'));
  const reasons = [
    ...controller.flatMap((file) =>
      found(read(`src/controller/${file}`), /(?:reason: |, )'((?:[A-Z][a-z]+){2,}(?:HPA)?)'(?:,\s+message|\))/g),
    ),
    ...members('src/decision/decision.ts', 'HoldReason').filter((reason) => reason !== 'NoMetrics'),
    ...members('src/decision/limits.ts', 'Limit'),
    ...members('src/decision/demand.ts', 'Flaw'),
    ...members('src/metrics/reading.ts', 'FailureReason'),
  ];
  const page = read('docs/troubleshooting.md');
  expect(reasons).toEqual(expect.arrayContaining(['TargetNotFound', 'FailedUpdateScale', 'InBand', 'NoData']));
  expect(reasons.filter((reason) => !ROUTINE.includes(reason) && !page.includes(`\`${reason}\``))).toEqual([]);
});
