/**
 * Bundles the program, the library and each page's script into dist/. The program takes its dependencies along,
 * because npm does not pass our `overrides` on to those who install the package, and because it starts faster.
 */
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';

const PAGE_SCRIPTS = 'src/html/browser';
const CHUNK_PREFIX = 'depas-';

const forNode: BuildOptions = { bundle: true, platform: 'node', target: 'node20', format: 'esm', logLevel: 'warning' };

const pages = existsSync(PAGE_SCRIPTS) ? readdirSync(PAGE_SCRIPTS).filter((file) => file.endsWith('.page.ts')) : [];

const [program] = await Promise.all([
  build({
    ...forNode,
    entryPoints: { depas: 'src/cli/main.ts' },
    outdir: 'dist',
    // A process then parses and holds only the code that its command imports, which saves the operator 10 MB.
    splitting: true,
    chunkNames: `${CHUNK_PREFIX}[name]-[hash]`,
    metafile: true,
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

for (const file of readdirSync('dist')) {
  if (file.startsWith(CHUNK_PREFIX) && !(`dist/${file}` in program.metafile.outputs)) rmSync(`dist/${file}`);
}
