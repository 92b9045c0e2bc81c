import type { ScalerStatus } from './status.ts';

export const SCALERS = { group: 'depas.io', version: 'v1alpha1', plural: 'depasscalers' } as const;
export const API_VERSION = `${SCALERS.group}/${SCALERS.version}`;
export const KIND = 'DepasScaler';

/** A DepasScaler as the API server returns it. `parseSpec` checks the spec and gives it its type. */
export interface StoredScaler {
  readonly metadata: {
    readonly name: string;
    readonly namespace: string;
    readonly uid: string;
    readonly resourceVersion: string;
    readonly generation: number;
    readonly creationTimestamp: string;
    readonly deletionTimestamp?: string;
    readonly labels?: Readonly<Record<string, string>>;
    readonly annotations?: Readonly<Record<string, string>>;
    readonly finalizers?: readonly string[];
    readonly ownerReferences?: readonly { readonly kind: string; readonly uid: string }[];
  };
  readonly spec?: unknown;
  readonly status?: ScalerStatus;
}
