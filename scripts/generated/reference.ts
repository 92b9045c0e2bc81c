import { openApiSchema, type SchemaNode } from '../../src/api/crd.ts';
import { API_VERSION, KIND } from '../../src/api/scaler.ts';

export function referenceFiles(): Record<string, string> {
  const { description = '', properties = {} } = openApiSchema();
  const sections = Object.entries(properties).flatMap(([name, node]) => sectionsOf(name, node));
  const page = [
    '<!-- Generated from src/api by "npm run generate". -->',
    `# ${KIND} reference`,
    `\`${API_VERSION}\`, namespaced, short name \`depas\`. ${description} \`kubectl explain depas.spec\` prints the same text.`,
    ...sections,
  ];
  return { 'docs/reference.md': `${page.join('\n\n')}\n` };
}

/** A table of an object's fields, and then one for each object among them. */
function sectionsOf(path: string, node: SchemaNode): string[] {
  if (node.items) return sectionsOf(`${path}[]`, node.items);
  const fields = Object.entries(node.properties ?? {});
  if (fields.length === 0) return [];
  const rows = fields.map(([name, field]) => {
    const required = path.startsWith('spec') && node.required?.includes(name);
    return `| \`${name}\` | ${typeOf(field)} | ${required ? 'required' : defaultOf(field)} | ${(field.description ?? '').replaceAll('|', '\\|')} |`;
  });
  return [
    `## \`${path}\``,
    ['| Field | Type | Default | Meaning |', '| --- | --- | --- | --- |', ...rows].join('\n'),
    ...fields.flatMap(([name, field]) => sectionsOf(`${path}.${name}`, field)),
  ];
}

function typeOf(node: SchemaNode): string {
  if (node.enum) return node.enum.map((value) => `\`${value}\``).join(', ');
  if (node.minimum !== undefined && node.maximum !== undefined) return `${node.minimum} to ${node.maximum}`;
  if (typeof node.maxItems === 'number') return `list of at most ${node.maxItems}`;
  return node.type === 'array' ? 'list' : (node.type ?? 'quantity');
}

function defaultOf({ default: value }: SchemaNode): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value ?? {});
  return text === '{}' ? '' : `\`${text}\``;
}
