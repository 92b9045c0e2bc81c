/** What the chart's values may be. Helm checks them against this before it renders anything. */
import * as z from 'zod';
import { NAMESPACE_NAME } from '../../src/kube/resource.ts';
import { configSchema } from '../../src/metrics/prometheus/config-schema.ts';

const OBJECT_NAME = /^[a-z0-9]([-.a-z0-9]{0,251}[a-z0-9])?$/;
const SERVICE_NAME = /^[a-z]([-a-z0-9]{0,61}[a-z0-9])?$/;

const text = z.string();
const flag = z.boolean();
const emptyOr = (pattern: RegExp): z.ZodString => text.regex(new RegExp(`^$|${pattern.source}`));
const texts = z.record(text, text);
/** A part of a Kubernetes object, which the API server checks. */
const part = z.looseObject({});
const parts = z.array(part);
const namedParts = z.array(z.looseObject({ name: z.unknown().nonoptional() }));
const set = (item: z.ZodType): z.ZodType => z.array(item).meta({ uniqueItems: true });
/** Any key may be missing, since `helm upgrade --reuse-values` leaves out the defaults that a newer chart adds. */
const group = (shape: z.ZodRawShape): z.ZodObject => z.strictObject(shape).partial();

const values = group({
  global: part,
  enabled: flag.describe("For a parent chart's condition."),
  image: group({
    tag: text,
    digest: emptyOr(/^sha256:[0-9a-f]{64}$/),
    pullPolicy: z.enum(['', 'Always', 'IfNotPresent', 'Never']),
  }).extend({ repository: text.min(1) }),
  imagePullSecrets: namedParts,
  nameOverride: emptyOr(SERVICE_NAME),
  fullnameOverride: emptyOr(SERVICE_NAME),
  commonLabels: texts,
  serviceAccount: group({ create: flag, name: emptyOr(OBJECT_NAME), annotations: texts }),
  replicas: z.int32().min(0),
  resources: part,
  namespaces: set(text.regex(NAMESPACE_NAME)),
  scalerSelector: text,
  leaseName: emptyOr(OBJECT_NAME),
  markVictims: flag,
  scaleTargets: z.array(z.strictObject({ apiGroup: text, resource: text.regex(/^[-a-z0-9]+$/) })),
  scrapePods: flag,
  prometheusUrl: emptyOr(/^https?:\/\/[^/@]+(\/.*)?$/),
  config: configSchema,
  secrets: set(text.regex(OBJECT_NAME)),
  extraArgs: z.array(text),
  extraEnv: namedParts,
  extraVolumes: namedParts,
  extraVolumeMounts: namedParts,
  monitoring: group({ serviceMonitor: flag, alerts: flag, dashboard: flag, labels: texts }),
  networkPolicy: group({ enabled: flag, metricsFrom: parts, egress: parts }),
  podAnnotations: texts,
  podLabels: texts,
  podSecurityContext: part,
  securityContext: part,
  priorityClassName: text,
  nodeSelector: texts,
  tolerations: parts,
  affinity: part,
  topologySpreadConstraints: parts,
});

export function valuesSchema(): object {
  return {
    $comment: 'Generated from scripts/generated/chart-values.ts by "npm run generate".',
    ...z.toJSONSchema(values, { io: 'input', target: 'draft-7' }),
  };
}
