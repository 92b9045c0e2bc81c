import { tsImport } from 'tsx/esm/api';

/** Jest loads this file itself, without its TypeScript transform. */
export default async function compileSandbox(_, project) {
  const { compile } = await tsImport('../../sandbox/compile.ts', import.meta.url);
  await compile('control-plane');
  if (project.displayName.name === 'long') await compile('metrics-server');
}
