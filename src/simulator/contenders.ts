import { MAX_REPLICAS, scalerSpec, type ScalerSpec } from '../api/spec.ts';
import type { Settings } from '../decision/settings.ts';
import { depasPolicy, paperPolicy } from './depas-policy.ts';
import { hpaPolicy } from './hpa/policy.ts';
import { defaultHpa, type HpaSettings } from './hpa/settings.ts';
import type { Policy } from './policy.ts';

export const POLICY_NAMES = ['depas', 'paper', 'hpa'] as const;
export type PolicyName = (typeof POLICY_NAMES)[number];

/** The settings under comparison. The paper's algorithm takes its own from the scaler's. */
export interface Contenders {
  readonly scaler: Settings;
  readonly hpa: HpaSettings;
}

/** A scaler with the defaults that ship, and no bound worth the name. */
export function defaultSpec(): ScalerSpec {
  return scalerSpec.parse({ scaleTargetRef: { name: 'web' }, maxReplicas: MAX_REPLICAS });
}

export function policyOf(name: PolicyName, { scaler, hpa }: Contenders): Policy {
  return name === 'hpa' ? hpaPolicy(hpa) : name === 'paper' ? paperPolicy(scaler) : depasPolicy(scaler);
}

export function withDefaultHpa(scaler: Settings): Contenders {
  return { scaler, hpa: defaultHpa(scaler) };
}

export function atDesiredLoad({ scaler, hpa }: Contenders, desiredLoad: number): Contenders {
  return { scaler: { ...scaler, desiredLoad }, hpa: { ...hpa, desiredLoad } };
}

export function forEachPolicy<T>(valueOf: (name: PolicyName) => T): Record<PolicyName, T> {
  return { depas: valueOf('depas'), paper: valueOf('paper'), hpa: valueOf('hpa') };
}
