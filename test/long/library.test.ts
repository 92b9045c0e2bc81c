import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';

const TSC = resolve('node_modules/typescript/bin/tsc');
const project = mkdtempSync(join(tmpdir(), 'depas-consumer-'));

function node(args: string[], cwd = project) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

/** Compiles a strict consumer that has nothing installed but the library, whose declarations are checked too. */
function compile(name: string, source: string) {
  writeFileSync(join(project, `${name}.mts`), source);
  return node([TSC, '--strict', '--module', 'nodenext', '--target', 'es2022', `${name}.mts`]);
}

beforeAll(() => {
  const installed = join(project, 'node_modules/depas');
  for (const file of ['package.json', 'dist/index.js']) cpSync(file, join(installed, file));
  const emit = [TSC, '-p', 'tsconfig.library.json', '--outDir', join(installed, 'dist/types')];
  expect(node(emit, process.cwd())).toEqual({ status: 0, output: '' });
});
afterAll(() => rmSync(project, { recursive: true }));

test("the manual's examples compile, and print what their comments say", () => {
  const manual = readFileSync('docs/tuning.md', 'utf8');
  const source = [...manual.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code).join('');
  const promised = [...source.matchAll(/console\.log\(.*\); \/\/ (.*\n)/g)].map(([, line]) => line);
  expect(promised.length).toBeGreaterThan(3);
  expect(compile('manual', source)).toEqual({ status: 0, output: '' });
  expect(node(['manual.mjs'])).toEqual({ status: 0, output: promised.join('') });
});

test('the types catch a wrong method, an unchecked answer and a missing setting', () => {
  const { output } = compile(
    'wrong',
    [
      "import { createSettings, minDelta } from 'depas';",
      "minDelta({ replicas: 9, desiredLoad: 0.8, probability: 0.9, method: 'chebyshev' });",
      'minDelta({ replicas: 9, desiredLoad: 0.8, probability: 0.9 }).delta;',
      'createSettings({ minReplicas: 2 });',
    ].join('\n'),
  );
  expect([...output.matchAll(/^(\S+)\((\d+),\d+\): error/gm)].map(([, file, line]) => `${file}:${line}`)).toEqual([
    'wrong.mts:2',
    'wrong.mts:3',
    'wrong.mts:4',
  ]);
});
