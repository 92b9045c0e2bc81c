import { tsImport } from 'tsx/esm/api';

/** Jest loads this file itself, without its TypeScript transform. */
export default async function compileSandbox(_, project) {
  const { compile, compileKubernetes } = await tsImport('../../sandbox/compile.ts', import.meta.url);
  await compileKubernetes();
  await compile('control-plane');
  if (project.displayName.name === 'long') await compile('metrics-server');
}
