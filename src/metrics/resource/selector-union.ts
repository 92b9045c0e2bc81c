import type { Selector } from '../reading.ts';

/** Once escaped, this still fits the 8 KiB that proxies commonly allow a request line. */
const MAX_LENGTH = 4000;

/** One label selector that picks the pods of several, and perhaps others. */
export interface Union {
  /** Undefined for the whole namespace. */
  readonly text: string | undefined;
  /** Whether all the pods of `selector` are sure to be picked. */
  readonly covers: (selector: Selector) => boolean;
}

/**
 * Selectors have no "or", but where all require a value of one label, `label in (a,b)` comes close. The labels
 * with the most values tell workloads apart best, so they have first claim on the length.
 */
export function unionOf(selectors: readonly Selector[]): Union {
  const [first] = selectors;
  if (first !== undefined && selectors.length === 1) {
    return { text: first.text, covers: ({ text }) => text === first.text };
  }
  const common = Object.keys(first?.matchLabels ?? {})
    .filter((key) => selectors.every(({ matchLabels }) => Object.hasOwn(matchLabels, key) && matchLabels[key] !== ''))
    .map((key) => ({ key, values: new Set(selectors.map(({ matchLabels }) => matchLabels[key])) }))
    .sort((a, b) => b.values.size - a.values.size);

  const kept: typeof common = [];
  let text: string | undefined;
  for (const label of common) {
    const term = `${label.key} in (${[...label.values].sort().join(',')})`;
    const longer = text === undefined ? term : `${text},${term}`;
    if (longer.length > MAX_LENGTH) continue;
    text = longer;
    kept.push(label);
  }
  return { text, covers: ({ matchLabels }) => kept.every(({ key, values }) => values.has(matchLabels[key])) };
}
