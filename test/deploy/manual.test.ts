import { expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import { depas } from '../support/cli.ts';
import { ALERT_CASES } from './alert-cases.ts';
import { RULES } from './monitoring-files.ts';

/** The names in the first column of a page's tables. */
function listedIn(page: string, pattern: RegExp) {
  const cells = readFileSync(page, 'utf8').match(/^\|[^|]+/gm) ?? [];
  return [...new Set(cells.flatMap((cell) => cell.match(pattern) ?? []))].sort();
}

const alerts = RULES.map(({ alert }) => alert).sort();

test("the manual lists exactly the operator's flags", async () => {
  const { stdout } = await depas(['operator', '--help']);
  expect(listedIn('docs/operating.md', /--[a-z][-a-z]*/g)).toEqual(stdout.match(/(?<=^ {2})--[-a-z]+/gm)?.sort());
});

test('the manual lists exactly the alerts', () => {
  expect(listedIn('docs/operating.md', /(?<=`)Depas\w+/g)).toEqual(alerts);
});

test("the manual lists exactly the chart's values", () => {
  const values = load(readFileSync('deploy/helm/depas/values.yaml', 'utf8')) as object;
  expect(listedIn('docs/installing.md', /(?<=`)\w+/g)).toEqual(Object.keys(values).sort());
});

test('each alert has a case in which it fires', () => {
  const firing = ALERT_CASES.filter(({ firing }) => Object.values(firing).flat().length > 0);
  expect([...new Set(firing.map(({ alert }) => alert))].sort()).toEqual(alerts);
});
