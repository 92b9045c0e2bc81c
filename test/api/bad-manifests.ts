/** DepasScalers as people write them. `validate` and the API server must agree on each. */
export const GOOD_MANIFEST = `apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata:
  name: web
spec:
  scaleTargetRef: { name: web }
  maxReplicas: 10
`;

const changed = (from, to) => GOOD_MANIFEST.replace(from, to);
const inMetadata = (lines) => changed('spec:', `  ${lines}\nspec:`);
const inSpec = (lines) => `${GOOD_MANIFEST}  ${lines}\n`;
const inMetric = (line) => inSpec(`metrics:\n  - type: Resource\n    resource:\n      name: cpu\n      ${line}`);

/** Each with the line and the advice that `validate` must give. */
export const BAD_MANIFESTS = [
  [inMetric('capacity: 0.5'), 12, 'capacity: write "0.5", in quotes'],
  [inMetric('capacity: 70%'), 12, 'write a quantity above 0'],
  [inMetric('target: { averageUtilization: 70 }'), 12, `It is the HPA's. For 70% write "desiredLoad: 0.7"`],
  [inSpec('desiredLoad: "70%"'), 8, '70% is 0.7'],
  [inSpec('desiredLoad: "0.7"'), 8, 'write 0.7, without quotes'],
  [inSpec('periodSeconds: 2m'), 8, '2m is 120'],
  [inSpec('minReplicas: 1.5'), 8, 'write a whole number'],
  [inSpec('minReplicas: 11'), 8, 'at most maxReplicas'],
  [inSpec('paused: "true"'), 8, 'true or false, without quotes'],
  [inSpec('draws: auto'), 8, 'write Auto, Independent or Coordinated'],
  [inSpec('metrics: { type: Resource }'), 8, 'write a list'],
  [inSpec('metrics: [null]'), 8, 'metrics.0: this field is required'],
  [inSpec('targetCPUUtilizationPercentage: 70'), 8, 'desiredLoad: 0.7'],
  [inSpec('cooldownPeriod: 60'), 8, "It is KEDA's. Write stabilizationWindowSeconds"],
  [inSpec('desiredload: 0.5'), 8, 'Write desiredLoad'],
  [inSpec('behaviour: {}'), 8, 'Write behavior'],
  [inSpec('period: 5'), 8, 'Write periodSeconds'],
  [inSpec('scaleDown: {}'), 8, 'It belongs under spec.behavior'],
  [inSpec('band: { colour: red }'), 8, 'The fields here are delta, minDelta, maxDelta'],
  [`${GOOD_MANIFEST}desiredLoad: 0.5`, 8, 'It belongs under spec'],
  [changed('  maxReplicas: 10\n', ''), 5, 'spec.maxReplicas: this field is required'],
  [changed('v1alpha1', 'v1'), 1, 'apiVersion: write depas.io/v1alpha1'],
  [changed(/^.*\n/, ''), 1, 'apiVersion: this field is required'],
  [changed('DepasScaler', 'DepasScalar'), 2, 'kind: write DepasScaler'],
  [changed('metadata:\n  name: web\n', ''), 1, 'metadata: this field is required'],
  [changed('name: web', 'name: Web_1'), 4, 'lower-case letters'],
  [changed('name: web', 'name: 123'), 4, 'in quotes'],
  [inMetadata('generateName: Web-'), 5, 'lower-case letters'],
  [inMetadata('namespace: a.b'), 5, 'lower-case letters'],
  [inMetadata('lables: { app: web }'), 5, 'Write labels'],
  [inMetadata('labels:\n    app: web\n    public: yes'), 7, 'labels.public: write the value in quotes'],
  [inMetadata('labels: { app: my shop }'), 5, 'at most 63 letters'],
  [inMetadata('labels: { a/b/c: d }'), 5, 'write a key'],
  [inMetadata('annotations: { port: 9090 }'), 5, 'in quotes'],
  [inMetadata(`annotations: { a: ${'x'.repeat(2 ** 18)} }`), 5, '256 KiB'],
  [inMetadata('ownerReferences: [{ apiVersion: v1, kind: Pod, name: a }]'), 5, 'uid: this field is required'],
];

export const ODD_MANIFESTS = [
  inMetric('capacity: "0.5"'),
  inSpec('paused: yes'),
  inSpec('minReplicas: 2.0'),
  inSpec('minReplicas:\n  behavior:\n  metrics:'),
  inMetadata('labels: { app: a, app: b, example.com/tier: "" }'),
  inMetadata('annotations: { Example.com/Note: any text }\n  creationTimestamp: null'),
  `${GOOD_MANIFEST}status: {}`,
];
