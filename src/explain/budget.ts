import type { ScalerSpec } from '../api/spec.ts';
import type { ScalerStatus } from '../api/status.ts';
import { percent } from '../controller/report/numbers.ts';
import { CHANGE_OVER_HOURS } from '../decision/target/learner.ts';

export function describeBudget({ budget }: ScalerSpec, status: ScalerStatus): string[] {
  if (budget === undefined || status.budget === undefined) return [];
  const { phase, desiredLoad, sparePods, unservedShare, observedHours } = status.budget;
  const { from, until } = CHANGE_OVER_HOURS;
  const learnt = `It has learnt from ${observedHours} hours.`;
  const phases: Readonly<Record<string, string>> = {
    Learning: `${learnt} desiredLoad governs until that is ${from}.`,
    ChangingOver: `${learnt} desiredLoad gives way until that is ${until}.`,
    Active: `${learnt} The budget governs.`,
    Blind: 'It is blind, so desiredLoad governs.',
  };
  const allowed = `The budget is ${percent(budget.maxUnserved)}.`;
  return [
    phases[phase] ?? learnt,
    `The target in force is ${percent(desiredLoad)}. That is ${sparePods} spare ${sparePods === 1 ? 'pod' : 'pods'}, beyond those that the work needs at a load of ${percent(budget.maxLoad)}.`,
    unservedShare === undefined
      ? allowed
      : `${percent(unservedShare)} of the work has come above that load. ${allowed}`,
  ];
}
