import { openApiSchema, type SchemaNode } from '../../src/api/crd.ts';
import { API_VERSION, KIND } from '../../src/api/scaler.ts';

/** The path at which each field was first described, by its name and schema. */
type Described = Map<string, string>;

export function referenceFiles(): Record<string, string> {
  const { spec = {}, status = {} } = openApiSchema().properties ?? {};
  const described: Described = new Map();
  const sections = fieldsOf(spec).filter(([, field]) => fieldsOf(field).length > 0);
  const plain = Object.fromEntries(fieldsOf(spec).filter(([, field]) => fieldsOf(field).length === 0));
  const page = [
    '<!-- Generated from src/api by "npm run generate". -->',
    `# ${KIND} reference`,
    `\`${API_VERSION}\`, namespaced, short name \`depas\`. A quantity is written as 50, "0.5", 500m or 2Gi; a fraction needs its quotes.`,
    '## `spec`',
    spec.description,
    specLines({ ...spec, properties: plain }, '', described).join('\n'),
    ...sections.flatMap(([name, field]) => [
      `## \`spec.${name}\``,
      `${field.description}${field.items ? ` A ${factsOf(field, false)}.` : ''}`,
      specLines(field, `${name}.`, described).join('\n'),
    ]),
    '## `status`',
    `${status.description} \`kubectl explain depas.status.FIELD\` describes the fields inside each.`,
    fieldsOf(status)
      .map(([name, { description }]) => `- \`${name}\`: ${description}`)
      .join('\n'),
  ];
  return { 'docs/reference.md': `${page.join('\n\n')}\n` };
}

function fieldsOf(node: SchemaNode): [string, SchemaNode][] {
  return Object.entries((node.items ?? node).properties ?? {});
}

/** A nested list of an object's fields. Those that have been described elsewhere share one line, which says where. */
function specLines(node: SchemaNode, prefix: string, described: Described): string[] {
  const lines: string[] = [];
  const repeated = new Map<string, string[]>();
  for (const [name, field] of fieldsOf(node)) {
    const required = (node.items ?? node).required?.includes(name) ?? false;
    const key = JSON.stringify([name, required, field]);
    const first = described.get(key);
    if (first !== undefined) {
      repeated.set(first, [...(repeated.get(first) ?? []), `\`${name}\``]);
      continue;
    }
    described.set(key, prefix.slice(0, -1));
    const facts = factsOf(field, required);
    // The page's first paragraph explains quantities.
    const meaning = field.description?.replace(/ A quantity: .*/, '');
    lines.push(`- \`${name}\`${facts && ` (${facts})`}: ${meaning}`);
    lines.push(...specLines(field, `${prefix}${name}.`, described).map((line) => `  ${line}`));
  }
  return [...lines, ...[...repeated].map(([path, names]) => `- ${names.join(', ')}: as in \`${path}\`.`)];
}

function factsOf(node: SchemaNode, required: boolean): string {
  const value = typeof node.default === 'string' ? node.default : JSON.stringify(node.default ?? {});
  const presence = required ? 'required' : value === '{}' ? '' : `default \`${value}\``;
  return [typeOf(node), presence].filter(Boolean).join('; ');
}

/** Empty for a text or an object, which its description or its fields make plain. */
function typeOf(node: SchemaNode): string {
  if (node.enum) return node.enum.map((value) => `\`${value}\``).join(', ');
  if (node.minimum !== undefined && node.maximum !== undefined) return `${node.minimum}–${node.maximum}`;
  if (typeof node.maxItems === 'number') return `list of at most ${node.maxItems}`;
  if (node.description?.includes('A quantity: ')) return 'quantity';
  return node.type === 'number' || node.type === 'boolean' ? node.type : '';
}
