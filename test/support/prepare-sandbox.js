import process from 'node:process';
import { tsImport } from 'tsx/esm/api';

/** Jest loads this file itself, without its TypeScript transform. */
export default async function prepareSandbox(_, project) {
  const { sandboxPrograms } = await tsImport('../../sandbox/programs/programs.ts', import.meta.url);
  const { compile } = await tsImport('../../sandbox/compile.ts', import.meta.url);
  const programs = await sandboxPrograms();
  // The tests inherit the choice, so that none repeats an install that has failed.
  process.env.DEPAS_KUBERNETES ||= programs;
  if (project.displayName.name === 'long') await compile('metrics-server');
}
