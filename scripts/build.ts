/**
 * Bundles the program, the library and each page's script into dist/. One bundle, because npm does not pass
 * our `overrides` on to those who install the package, and because it starts faster.
 */
import { existsSync, readdirSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';

const PAGE_SCRIPTS = 'src/report/browser';

const forNode: BuildOptions = { bundle: true, platform: 'node', target: 'node20', format: 'esm', logLevel: 'warning' };

const pages = existsSync(PAGE_SCRIPTS) ? readdirSync(PAGE_SCRIPTS).filter((file) => file.endsWith('.page.ts')) : [];

await Promise.all([
  build({
    ...forNode,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/depas.js',
    banner: {
      js: [
        "import { createRequire as createBundleRequire } from 'node:module';",
        'const require = createBundleRequire(import.meta.url);',
      ].join('\n'),
    },
  }),
  build({ ...forNode, entryPoints: ['src/index.ts'], outfile: 'dist/index.js' }),
  build({
    entryPoints: pages.map((file) => ({ in: `${PAGE_SCRIPTS}/${file}`, out: file.replace('.page.ts', '') })),
    outdir: 'dist/pages',
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
    logLevel: 'warning',
  }),
]);
