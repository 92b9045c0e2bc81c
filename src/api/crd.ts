import * as z from 'zod';
import { KIND, SCALERS } from './scaler.ts';
import { scalerSpec } from './spec.ts';
import { scalerStatus } from './status.ts';

export interface SchemaNode {
  type?: string;
  description?: string;
  default?: unknown;
  enum?: string[];
  minimum?: number;
  maximum?: number;
  required?: string[];
  properties?: Record<string, SchemaNode>;
  items?: SchemaNode;
  'x-kubernetes-validations'?: { rule: string; message: string }[];
  [keyword: string]: unknown;
}

const ready = (field: string): string => `.status.conditions[?(@.type=="Ready")].${field}`;
/** A column shows the first match: the status's value under `part` while there is one, and else the spec's. */
const inForce = (part: string, field: string): string => `.*['${part}.${field}','${field}']`;

const COLUMNS = [
  { name: 'Target', type: 'string', jsonPath: '.spec.scaleTargetRef.name' },
  { name: 'Load/Desired', type: 'string', jsonPath: '.status.loadSummary' },
  { name: 'Replicas', type: 'integer', jsonPath: '.status.currentReplicas' },
  { name: 'Min', type: 'integer', jsonPath: inForce('schedule', 'minReplicas') },
  { name: 'Max', type: 'integer', jsonPath: inForce('schedule', 'maxReplicas') },
  { name: 'Ready', type: 'string', jsonPath: ready('status') },
  { name: 'Reason', type: 'string', jsonPath: ready('reason') },
  { name: 'Checked', type: 'date', jsonPath: '.status.lastCheckTime' },
  { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' },
  { name: 'Serving', type: 'integer', jsonPath: '.status.pods.serving', priority: 1 },
  { name: 'Load', type: 'number', jsonPath: '.status.load', priority: 1 },
  { name: 'Desired', type: 'number', jsonPath: inForce('budget', 'desiredLoad'), priority: 1 },
  { name: 'Delta', type: 'number', jsonPath: '.status.delta', priority: 1 },
  { name: 'Source', type: 'string', jsonPath: '.status.deltaSource', priority: 1 },
  { name: 'Last-Scale', type: 'date', jsonPath: '.status.lastScaleTime', priority: 1 },
];

export function openApiSchema(): SchemaNode {
  const resource = z
    .object({
      spec: scalerSpec.describe('What to scale and how. Only scaleTargetRef.name and maxReplicas are required.'),
      status: scalerStatus
        .prefault({ observedGeneration: -1 })
        .describe('What the last cycle saw and did. Small moves of the load may take up to a minute to show.'),
    })
    .describe(
      "Keeps a workload's average load within a band around a desired load. Outside the band, each pod decides at random whether to add pods or to remove itself.",
    );
  return structural(z.toJSONSchema(resource, { target: 'openapi-3.0', io: 'input' }) as SchemaNode);
}

/** Removes what Kubernetes' structural schemas refuse, and bounds that say nothing. */
function structural(source: SchemaNode): SchemaNode {
  const node = { ...source };
  if (node['x-kubernetes-int-or-string'] === true) {
    const options = node.anyOf as SchemaNode[];
    node.maxLength = options.find(({ type }) => type === 'string')?.maxLength;
    node.anyOf = options.map(({ type }) => ({ type }));
  }
  if (node.minimum === Number.MIN_SAFE_INTEGER) delete node.minimum;
  if (node.maximum === Number.MAX_SAFE_INTEGER) delete node.maximum;
  if (node.items) node.items = structural(node.items);
  if (node.properties) {
    node.properties = Object.fromEntries(
      Object.entries(node.properties).map(([key, child]) => [key, structural(child)]),
    );
  }
  return node;
}

export function customResourceDefinition(): object {
  const { group, version, plural } = SCALERS;
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${group}` },
    spec: {
      group,
      scope: 'Namespaced',
      names: { kind: KIND, listKind: `${KIND}List`, plural, singular: KIND.toLowerCase(), shortNames: ['depas'] },
      versions: [
        {
          name: version,
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: COLUMNS,
          schema: { openAPIV3Schema: openApiSchema() },
        },
      ],
    },
  };
}
