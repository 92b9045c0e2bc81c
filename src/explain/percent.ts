/** 0.0404 is "4.04%". Four decimals keep 0.999999 from reading as a certainty. */
export function percent(fraction: number): string {
  return `${Number((fraction * 100).toFixed(4))}%`;
}
