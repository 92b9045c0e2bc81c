/** Reads the fields of the metrics APIs' replies. What is garbled becomes NaN, which makes its sample unusable. */
import { formatSelector, requirementsOf, SelectorError, type LabelSelector } from '../kube/selector.ts';
import { parseQuantity } from '../kube/quantity.ts';
import { quote, SourceError } from './failure.ts';

/** A negative amount is NaN too, so that it cannot hide in a sum. */
export function amountOf(quantity: unknown): number {
  const amount = typeof quantity === 'string' || typeof quantity === 'number' ? parseQuantity(quantity) : undefined;
  return amount !== undefined && amount >= 0 ? amount : NaN;
}

/** Some adapters stamp nothing. Their samples count as taken now, like those of the many that stamp the request. */
export function timeMsOf(timestamp: unknown): number {
  if (timestamp === undefined || timestamp === null) return Date.now();
  return typeof timestamp === 'string' ? Date.parse(timestamp) : NaN;
}

/** A window given in seconds. Most adapters give none. */
export function windowMsOf(seconds: unknown): number {
  return typeof seconds === 'number' && seconds > 0 ? seconds * 1000 : 0;
}

/** A metric's own selector in query syntax, or undefined if it selects everything. */
export function metricSelectorOf(selector: LabelSelector | undefined): string | undefined {
  try {
    return formatSelector(requirementsOf(selector)) || undefined;
  } catch (error) {
    if (!(error instanceof SelectorError)) throw error;
    throw new SourceError('InvalidQuery', `The metric's selector is wrong: ${quote(error.message)}.`);
  }
}

export function fleetWideKind(valueIs: 'Total' | 'PerPod'): 'total' | 'average' {
  return valueIs === 'Total' ? 'total' : 'average';
}
