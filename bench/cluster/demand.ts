import type { Scenario } from './scenarios.ts';

/** The share of its CPU request that a pod should use. Every pod requests one core. */
export const DESIRED_LOAD = 0.5;
/** Each sample is off by up to this share, drawn anew for each pod and each read. */
export const JITTER = 0.05;

/** The CPU that each workload burns, shared among its pods. */
export class Demand {
  private stepped = false;
  private afterRead?: () => void;

  constructor(private readonly scenario: Scenario) {}

  readCores(): number {
    if (this.afterRead) setImmediate(this.afterRead);
    this.afterRead = undefined;
    return DESIRED_LOAD * (this.stepped ? this.scenario.podsAfterStep : this.scenario.podsEach);
  }

  /**
   * Raises the demand just after the next read, and resolves to the time. That is the worst moment for any
   * autoscaler, so the result does not depend on luck with where its passes fall in the period.
   */
  step(): Promise<number> {
    return new Promise((resolve) => {
      this.afterRead = () => {
        this.stepped = true;
        resolve(Date.now());
      };
    });
  }

  reset(): void {
    this.stepped = false;
    this.afterRead = undefined;
  }
}
