import { describe } from '@jest/globals';
import { minorVersionOf, sandboxPrograms } from '../../sandbox/programs/programs.ts';

/** 34 where the sandbox runs Kubernetes 1.34. */
export const KUBERNETES_MINOR = await minorVersionOf(await sandboxPrograms(), 'kube-apiserver');

/** `describe`, for tests that need this minor release or a later one. On an older one it says what it leaves out. */
export function describeSince(minor: number, name: string, tests: () => void) {
  if (KUBERNETES_MINOR >= minor) return describe(name, tests);
  process.stderr.write(`SKIPPED on Kubernetes 1.${KUBERNETES_MINOR}, as it needs 1.${minor}: ${name}\n`);
  describe.skip(name, tests);
}
