import { createServer } from 'node:http';
import { LOOPBACK, serve } from '../process/ports.ts';
import type { Sandbox } from '../sandbox.ts';
import type { Labels } from '../selector.ts';
import { formatPoint } from './exposition.ts';

export interface Gauges {
  /** `HOST:PORT`, as a Prometheus target. */
  readonly address: string;
  /** A function is called at each scrape. `undefined` takes the series away. */
  set(name: string, value: number | (() => number) | undefined, labels?: Labels): void;
}

/** Serves scripted gauges for a Prometheus to scrape. */
export async function startGauges({ workspace }: Pick<Sandbox, 'workspace'>): Promise<Gauges> {
  const lines = new Map<string, () => string>();
  const server = createServer((_, response) => {
    response.setHeader('content-type', 'text/plain; version=0.0.4');
    response.end([...lines.values()].map((line) => line()).join(''));
  });
  return {
    address: `${LOOPBACK}:${await serve(workspace, server)}`,
    set(name, value, labels = {}) {
      const key = JSON.stringify([name, Object.entries(labels).sort()]);
      if (value === undefined) lines.delete(key);
      else lines.set(key, () => formatPoint({ name, labels, value: typeof value === 'number' ? value : value() }));
    },
  };
}
