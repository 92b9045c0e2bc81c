/** Every type of metric. The spec's fields, its list of types and its rules about them are made from this table. */
import { external } from './external.ts';
import { object } from './object.ts';
import { pods } from './pods.ts';
import { prometheus } from './prometheus.ts';
import { resource } from './resource.ts';
import { scrape } from './scrape.ts';

export const SOURCES = {
  Resource: resource,
  Pods: pods,
  Object: object,
  External: external,
  Prometheus: prometheus,
  Scrape: scrape,
};

export type MetricType = keyof typeof SOURCES;
export const METRIC_TYPES = Object.keys(SOURCES) as [MetricType, ...MetricType[]];

/** The field of a metric that goes with its type. */
export function fieldOf<Type extends MetricType>(type: Type): Lowercase<Type> {
  return type.toLowerCase() as Lowercase<Type>;
}
