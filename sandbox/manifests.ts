import { API_VERSION, KIND, SCALERS } from '../src/api/scaler.ts';
import type { ScalerSpecInput } from '../src/api/spec.ts';
import type { Workload } from './nodes/pod.ts';
import type { Labels } from './selector.ts';

export type WorkloadKind = 'Deployment' | 'StatefulSet' | 'ReplicaSet';

export interface WorkloadShape {
  /** A Deployment by default. */
  readonly kind?: WorkloadKind;
  readonly replicas: number;
  /** The pods' labels besides `app`. */
  readonly labels?: Labels;
  /** Replaces fields of the pod's spec. By default it has one container, `app`, that requests 1 CPU and 1Gi. */
  readonly podSpec?: object;
  /** Replaces fields of the workload's spec, such as `strategy`. */
  readonly spec?: object;
}

interface Container {
  readonly name: string;
  readonly image: string;
  readonly resources: { readonly requests?: Record<string, string> };
}

export function container(name: string, requests?: Record<string, string>): Container {
  return { name, image: 'pretend', resources: { requests } };
}

export function workloadsPath(namespace: string, kind: WorkloadKind = 'Deployment'): string {
  return `/apis/apps/v1/namespaces/${namespace}/${kind.toLowerCase()}s`;
}

export function scalersPath(namespace: string): string {
  return `/apis/${API_VERSION}/namespaces/${namespace}/${SCALERS.plural}`;
}

export function workloadManifest({ namespace, name }: Workload, shape: WorkloadShape): object {
  const { kind = 'Deployment', replicas, labels, podSpec, spec } = shape;
  return {
    apiVersion: 'apps/v1',
    kind,
    metadata: { namespace, name },
    spec: {
      replicas,
      selector: { matchLabels: { app: name } },
      template: {
        metadata: { labels: { app: name, ...labels } },
        spec: { containers: [container('app', { cpu: '1', memory: '1Gi' })], ...podSpec },
      },
      ...(kind === 'StatefulSet' && { podManagementPolicy: 'Parallel' }),
      ...spec,
    },
  };
}

export function scalerManifest({ namespace, name }: Workload, spec: ScalerSpecInput): object {
  return { apiVersion: API_VERSION, kind: KIND, metadata: { namespace, name }, spec };
}
