import { dump } from 'js-yaml';
import { customResourceDefinition } from '../../src/api/crd.ts';

export function crdFiles(): Record<string, string> {
  const withoutUndefined: unknown = JSON.parse(JSON.stringify(customResourceDefinition()));
  const text = `# Generated from src/api by "npm run generate".\n${dump(withoutUndefined, { lineWidth: 120 })}`;
  return { 'crds/depasscalers.depas.io.yaml': text };
}
