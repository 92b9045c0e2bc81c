/** Kept apart from the rest of the wording, because the browser needs these too. */

export function formatCount(value: number): string {
  return value.toLocaleString('en-US', value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

export function formatShare(share: number): string {
  return share.toLocaleString('en-US', { style: 'percent', maximumSignificantDigits: 3 });
}
