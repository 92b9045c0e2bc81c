/** Node releases and npm, for tests that install depas outside the checkout. */
import { join } from 'node:path';
import type { Workspace } from '../../sandbox/process/workspace.ts';

/** The oldest that `engines` allows, and the image's. */
export const NODE_RELEASES = { 20: '20.19.0', 24: '24.23.0' } as const;

/** Keeps the user's npm cache and settings, but not what `npm run` says about this checkout. */
export function npmEnvironment() {
  const ofThisRun = /^(npm_(?!config_)|npm_config_(local_prefix|loglevel)$|INIT_CWD$|NODE$|KUBE)/;
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !ofThisRun.test(name))),
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
    npm_config_update_notifier: 'false',
  };
}

/** Installs the package that holds Node's own build of a release, and returns the folder with `node` in it. */
export async function installNode(workspace: Workspace, version: string) {
  const platform = `${process.platform}-${process.arch}`;
  const name = platform === 'darwin-arm64' ? `node-bin-${platform}` : `node-${platform}`;
  const prefix = workspace.path('node');
  await workspace.run('npm', ['install', '--prefix', prefix, '--ignore-scripts', `${name}@${version}`], {
    env: npmEnvironment(),
  });
  return join(prefix, 'node_modules', name, 'bin');
}
