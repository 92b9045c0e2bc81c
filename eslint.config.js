import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** Keeps a layer from importing anything that matches one of the patterns. */
const layer = (folder, regex, message) => ({
  files: [`src/${folder}/**/*.ts`],
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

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
  layer('tuner', '^(?!\\./)', 'The tuner imports nothing.'),
  layer('decision', '^(?!\\./|\\.\\./tuner/|pure-rand/)', 'The decision is pure: it may use only the tuner.'),
  layer('kube', '/(api|decision|metrics|controller|operator|cli)/', 'src/kube knows nothing of DEPAS.'),
);
