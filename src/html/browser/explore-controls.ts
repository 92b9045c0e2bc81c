/** Each value has a box that takes any number, and a slider over the usual ones. */
import type { Choice } from '../explore-model.ts';
import { byId } from './dom.ts';

const STOPS: Record<keyof Choice, readonly number[]> = {
  desiredLoad: Array.from({ length: 39 }, (_, index) => (index + 2) / 20),
  probability: [0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999],
  replicas: [
    ...new Set(
      [1, 10, 100, 1000].flatMap((unit) => [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10].map((m) => Math.round(m * unit))),
    ),
  ],
};

export function readChoice(): Choice {
  const valueOf = (field: keyof Choice): number => byId(field, HTMLInputElement).valueAsNumber;
  return { desiredLoad: valueOf('desiredLoad'), probability: valueOf('probability'), replicas: valueOf('replicas') };
}

export function labelOf(field: string): string {
  return byId(field, HTMLInputElement).labels?.[0]?.textContent ?? field;
}

export function connectControls(onChange: () => void): void {
  for (const [field, stops] of Object.entries(STOPS)) {
    const box = byId(field, HTMLInputElement);
    const slider = byId(`${field}-slider`, HTMLInputElement);
    const followBox = (): void => {
      slider.valueAsNumber = stops.findLastIndex((stop) => stop <= box.valueAsNumber);
      slider.ariaValueText = box.value;
    };
    slider.max = String(stops.length - 1);
    followBox();
    box.addEventListener('input', () => {
      followBox();
      onChange();
    });
    slider.addEventListener('input', () => {
      slider.ariaValueText = box.value = String(stops[slider.valueAsNumber]);
      onChange();
    });
  }
}
