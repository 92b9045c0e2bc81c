import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';
import { noImportCycle } from './scripts/no-import-cycle.js';

/** Lowest first. A folder may import only from those before it. */
const FOLDERS = [
  'tuner',
  'decision',
  'kube',
  'input',
  'api',
  'metrics',
  'controller',
  'operator',
  'explain',
  'convert',
  'traces',
  'simulator',
  'html',
  'library',
  'cli',
];
const STAGES = ['cache', 'state', 'observe', 'decide', 'apply', 'report'];

/** Keeps a folder from importing anything that matches the pattern. */
const layer = (folder, regex, message) => ({
  files: [`src/${folder}/**/*.ts`],
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});
const after = (order, name) => order.slice(order.indexOf(name) + 1);
const below = (folder, higher) =>
  layer(folder, `^(\\.\\./)+(${higher.join('|')})/`, 'That is a higher layer: see docs/architecture.md.');

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  { files: ['test/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['{src,sandbox,scripts,bench}/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      eqeqeq: 'error',
      'max-depth': ['error', 4],
      'max-params': ['error', 5],
      'max-lines': ['error', { max: 300, skipBlankLines: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { depas: { rules: { 'no-import-cycle': noImportCycle } } },
    rules: { 'depas/no-import-cycle': 'error' },
  },
  FOLDERS.map((folder) => below(folder, after(FOLDERS, folder))),
  STAGES.map((stage) => below(`controller/${stage}`, [...after(STAGES, stage), ...after(FOLDERS, 'controller')])),
  layer('tuner', '^(?!\\./)', 'The tuner imports nothing.'),
  layer(
    'decision',
    '^(?!\\./|(\\.\\./)+(tuner|evidence|target)/|\\.\\./[\\w-]+\\.ts$|pure-rand/)',
    'The decision is pure: it may use only the tuner.',
  ),
  below('kube', FOLDERS),
);
