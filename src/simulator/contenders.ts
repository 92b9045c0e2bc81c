import { MAX_REPLICAS, scalerSpec, type ScalerSpec } from '../api/spec.ts';
import type { Settings } from '../decision/settings.ts';
import { depasPolicy, paperPolicy, type SimulatedScaler } from './depas-policy.ts';
import { hpaPolicy } from './hpa/policy.ts';
import { defaultHpa, type HpaSettings } from './hpa/settings.ts';
import { peersPolicy } from './peers/policy.ts';
import type { Policy } from './policy.ts';

export interface PerPolicy<T> {
  readonly depas: T;
  readonly paper: T;
  readonly hpa: T;
  readonly peers?: T;
}
export type PolicyName = keyof PerPolicy<unknown>;

/** The settings under comparison. The paper's algorithm takes its own from the scaler's. */
export interface Contenders {
  readonly scaler: SimulatedScaler;
  readonly hpa: HpaSettings;
  /** Of each node in the paper's decentralized system, which runs only if this is given. */
  readonly neighbours?: number;
}

/** A scaler with the defaults that ship, and no bound worth the name. */
export function defaultSpec(): ScalerSpec {
  return scalerSpec.parse({ scaleTargetRef: { name: 'web' }, maxReplicas: MAX_REPLICAS });
}

export function policyOf(name: PolicyName, { scaler, hpa, neighbours = 0 }: Contenders): Policy {
  if (name === 'peers') return peersPolicy(scaler, neighbours);
  return name === 'hpa' ? hpaPolicy(hpa) : name === 'paper' ? paperPolicy(scaler) : depasPolicy(scaler);
}

export function withDefaultHpa(scaler: Settings): Contenders {
  return { scaler, hpa: defaultHpa(scaler) };
}

export function atDesiredLoad({ scaler, hpa, neighbours }: Contenders, desiredLoad: number): Contenders {
  return { scaler: { ...scaler, desiredLoad }, hpa: { ...hpa, desiredLoad }, neighbours };
}

export function policyNamesOf({ neighbours }: Contenders): PolicyName[] {
  return neighbours === undefined ? ['depas', 'paper', 'hpa'] : ['depas', 'paper', 'hpa', 'peers'];
}

export function forEachPolicy<T>(contenders: Contenders, valueOf: (name: PolicyName) => T): PerPolicy<T> {
  return Object.fromEntries(policyNamesOf(contenders).map((name) => [name, valueOf(name)])) as Record<PolicyName, T>;
}

export function entriesOf<T>(values: PerPolicy<T>): [PolicyName, T][] {
  return Object.entries(values) as [PolicyName, T][];
}
