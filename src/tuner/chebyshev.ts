/**
 * The paper's closed formula for Min n from the one-sided Chebyshev inequality, with odds = P0/(1 − P0).
 * It is far looser than the Chernoff bound: 6,393 replicas against 342 for ε = 0.0625 and P0 = 0.99.
 */
export function chebyshevReplicas(epsilon: number, probability: number): number {
  const odds = probability / (1 - probability);
  if (epsilon >= 1 / 3) return Math.ceil((odds * (1 - epsilon)) / epsilon);

  const squared = epsilon ** 2;
  const bothTails =
    (probability * (1 + squared) + Math.hypot(1 - squared, 2 * probability * epsilon)) /
    (8 * squared * (1 - probability));
  const lowerTail = (odds * (1 - 2 * epsilon) * (1 + epsilon) ** 2) / (2 * epsilon * (1 - epsilon) ** 2);
  return Math.ceil(Math.max(bothTails, lowerTail));
}
