/*! Charts are drawn by uPlot. Copyright (c) Leon Sorokin, MIT licence. */
import UPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';

/** The colours of page.css, each with a light and a dark shade. */
export type Colour = 'blue' | 'orange' | 'green' | 'purple' | 'red' | 'grey';

export interface Line {
  readonly label: string;
  readonly colour: Colour;
  readonly dashed?: boolean;
  /** Holds each value until the next, as a replica count does. */
  readonly stepped?: boolean;
  readonly width?: number;
}

export interface Axis {
  readonly label: string;
  /** How a value reads on the axis and in the legend. A time axis ignores it. */
  readonly format?: (value: number) => string;
  /** `time` takes seconds since 1970 and shows UTC. */
  readonly scale?: 'linear' | 'log' | 'time';
  /** An end that is null follows the data. */
  readonly range?: readonly [number | null, number | null];
}

export interface ChartSpec {
  readonly x: Axis;
  readonly y: Axis;
  readonly lines: readonly Line[];
  readonly heightPx?: number;
  /** Charts with the same key share their cursor and zoom. */
  readonly syncKey?: string;
  /** Anything else that uPlot offers, such as `bands` or `hooks`. */
  readonly options?: Partial<UPlot.Options>;
}

/** The x values in rising order, then each line's y values. A null leaves a gap. */
export type ChartData = UPlot.AlignedData;

/** A line chart that fills its container's width and follows the colour scheme. Drag to zoom; double-click to undo. */
export function drawChart(container: HTMLElement, spec: ChartSpec, data: ChartData): UPlot {
  const height = spec.heightPx ?? 280;
  const chart = new UPlot(
    {
      width: container.clientWidth,
      height,
      tzDate: (seconds) => UPlot.tzDate(new Date(seconds * 1000), 'Etc/UTC'),
      scales: { x: scaleOf(spec.x), y: scaleOf(spec.y) },
      axes: [axisOf(spec.x, 32), axisOf(spec.y, 60)],
      series: [legendOf(spec.x, spec.x.label), ...spec.lines.map((line) => seriesOf(line, spec.y))],
      cursor: { y: false, ...(spec.syncKey !== undefined && { sync: { key: spec.syncKey } }) },
      ...spec.options,
    },
    data,
    container,
  );
  new ResizeObserver(() => chart.setSize({ width: container.clientWidth, height })).observe(container);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => chart.redraw(false));
  return chart;
}

/** The present shade of a colour, for drawing on a canvas. */
export function shadeOf(colour: Colour | 'muted' | 'rule'): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${colour}`);
}

function scaleOf({ scale, range }: Axis): UPlot.Scale {
  return {
    time: scale === 'time',
    // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- uPlot's enums exist only as types
    ...(scale === 'log' && { distr: 3 satisfies UPlot.Scale.Distr.Logarithmic }),
    ...(range !== undefined && { range: [...range] }),
  };
}

function axisOf({ label, format, scale }: Axis, sizePx: number): UPlot.Axis {
  const rule = { stroke: () => shadeOf('rule'), width: 1 };
  return {
    label,
    labelFont: '13px system-ui, sans-serif',
    labelSize: 22,
    size: scale === 'time' ? 50 : sizePx,
    stroke: () => shadeOf('muted'),
    grid: rule,
    ticks: { ...rule, size: 4 },
    // A logarithmic axis passes null for the ticks that it leaves unlabelled.
    ...(format !== undefined &&
      scale !== 'time' && {
        values: (_, ticks: (number | null)[]) => ticks.map((tick) => (tick === null ? '' : format(tick))),
      }),
  };
}

function legendOf({ format, scale }: Axis, label: string): UPlot.Series {
  if (format === undefined || scale === 'time') return { label };
  return { label, value: (_, value: number | null) => (value === null ? '–' : format(value)) };
}

function seriesOf({ label, colour, dashed, stepped, width = 2 }: Line, y: Axis): UPlot.Series {
  return {
    ...legendOf(y, label),
    stroke: () => shadeOf(colour),
    width,
    points: { show: false },
    ...(dashed && { dash: [6, 5] }),
    ...(stepped && { paths: UPlot.paths.stepped?.({ align: 1 }) }),
  };
}
