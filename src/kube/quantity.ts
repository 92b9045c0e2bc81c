const QUANTITY = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:([KMGTPE])i|[eE]([+-]?\d{1,4})|([numkMGTPE]))?$/;

const EXPONENTS: Readonly<Record<string, number>> = { n: -9, u: -6, m: -3, k: 3, M: 6, G: 9, T: 12, P: 15, E: 18 };

/** The value of a Kubernetes quantity (`250m`, `1.5Gi`, `1E3`), or undefined if it is not one or is not finite. */
export function parseQuantity(text: string | number): number | undefined {
  const value = typeof text === 'string' ? valueOf(text) : text;
  return Number.isFinite(value) ? value : undefined;
}

function valueOf(text: string): number | undefined {
  const [, digits, binary, exponent, decimal = ''] = QUANTITY.exec(text) ?? [];
  if (digits === undefined) return undefined;
  if (binary !== undefined) return Number(digits) * 1024 ** ('KMGTPE'.indexOf(binary) + 1);
  // Parsed as one literal, so that it is rounded once: 9 * 1e-3 is not 0.009.
  return Number(`${digits}e${exponent ?? EXPONENTS[decimal] ?? 0}`);
}
