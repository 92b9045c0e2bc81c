import type { Figure } from '../explore-model.ts';
import { drawChart, type Axis } from './chart.ts';

/** Work between two chances for the browser to handle input. */
const SLICE_MS = 25;

/**
 * Draws one of the paper's figures, and returns the function that gives it new data. The Chernoff curve appears at
 * once. The binomial one fills in behind it, so that the sliders stay smooth.
 */
export function figureIn(container: HTMLElement, x: Axis, y: Axis): (figure: Figure) => void {
  const lines = [
    { label: 'Chernoff', colour: 'purple' },
    { label: 'Binomial', colour: 'green' },
  ] as const;
  const chart = drawChart(container, { x, y, lines }, [[], [], []]);
  let timer: ReturnType<typeof setTimeout> | undefined;

  return (figure) => {
    const chernoff = figure.xs.map((at) => figure.yAt(at, 'chernoff'));
    const binomial = figure.xs.map((): number | null => null);
    const pending = [...figure.xs.entries()];
    const show = (): void => {
      chart.setData([figure.xs, chernoff, binomial]);
      container.ariaBusy = String(pending.length > 0);
      if (pending.length > 0) timer = setTimeout(work);
    };
    const work = (): void => {
      const untilMs = performance.now() + SLICE_MS;
      for (let next = pending.pop(); next; next = performance.now() < untilMs ? pending.pop() : undefined) {
        binomial[next[0]] = figure.yAt(next[1], 'binomial');
      }
      show();
    };
    clearTimeout(timer);
    show();
  };
}
