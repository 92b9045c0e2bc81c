/** Finds the requests of an HPA's target, where the input holds the target's manifest too. */
import * as z from 'zod';
import type { Manifest } from '../../input/manifests.ts';
import type { KubeObject } from '../../input/object.ts';
import { parseQuantity } from '../../kube/quantity.ts';
import type { RequestOf } from './convert-metric.ts';
import type { HpaReference } from './schema.ts';

const resources = z.object({ requests: z.record(z.string(), z.union([z.string(), z.number()])).nullish() }).nullish();
const containers = z.array(z.object({ name: z.string(), restartPolicy: z.string().nullish(), resources }));
const workload = z.object({
  metadata: z.object({ name: z.string(), namespace: z.string().nullish() }),
  spec: z.object({
    template: z.object({ spec: z.object({ containers, initContainers: containers.nullish(), resources }) }),
  }),
});

export function requestsIn(
  manifests: readonly Manifest[],
  { metadata, spec: { scaleTargetRef } }: KubeObject<{ scaleTargetRef: HpaReference }>,
): RequestOf {
  return (resource, containerName) => {
    const pod = manifests
      .filter(({ object }) => object.kind === scaleTargetRef.kind)
      .map(({ object }) => workload.safeParse(object).data)
      .find(
        (found) =>
          found?.metadata.name === scaleTargetRef.name &&
          (found.metadata.namespace ?? '') === (metadata.namespace ?? ''),
      )?.spec.template.spec;
    if (pod === undefined) return undefined;
    const requestOf = (holder: { resources?: z.output<typeof resources> }): number =>
      parseQuantity(holder.resources?.requests?.[resource] ?? NaN) ?? NaN;
    if (containerName === undefined && requestOf(pod) > 0) return requestOf(pod);
    const sidecars = pod.initContainers?.filter(({ restartPolicy }) => restartPolicy === 'Always') ?? [];
    const measured = [...pod.containers, ...sidecars].filter(({ name }) => name === (containerName ?? name));
    const sum = measured.reduce((total, container) => total + requestOf(container), 0);
    return sum > 0 ? sum : undefined;
  };
}
