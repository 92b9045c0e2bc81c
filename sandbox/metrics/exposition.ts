import type { Labels } from '../selector.ts';

/** One line of Prometheus' text format. */
export interface Point {
  readonly name: string;
  readonly labels: Labels;
  readonly value: number;
}

const escape = (text: string): string => text.replace(/[\\"]/g, '\\$&').replace(/\n/g, '\\n');
const unescape = (text: string): string => text.replace(/\\(.)/g, (_, next: string) => (next === 'n' ? '\n' : next));

export function formatPoint({ name, labels, value }: Point, timeMs?: number): string {
  const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escape(text)}"`);
  const series = pairs.length > 0 ? `${name}{${pairs.join(',')}}` : name;
  return `${series} ${String(value).replace('Infinity', 'Inf')}${timeMs === undefined ? '' : ` ${timeMs}`}\n`;
}

export function parsePoints(text: string): Point[] {
  return [...text.matchAll(/^([\w:]+)(?:\{(.*)\})? (\S+)/gm)].map(([, name = '', pairs = '', value = '']) => {
    const labels = [...pairs.matchAll(/(\w+)="((?:[^"\\]|\\.)*)"/g)].map(([, label = '', quoted = '']) => [
      label,
      unescape(quoted),
    ]);
    return { name, labels: Object.fromEntries(labels) as Labels, value: Number(value.replace('Inf', 'Infinity')) };
  });
}
