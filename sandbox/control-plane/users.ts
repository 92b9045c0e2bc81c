/** The users that the sandbox's own parts act as. All are cluster administrators. */
export const USERS = {
  admin: 'sandbox-admin',
  nodes: 'sandbox-nodes',
  workloads: 'sandbox-workload-controllers',
  hpa: 'sandbox-hpa-controller',
  metricsServer: 'sandbox-metrics-server',
} as const;

export type User = (typeof USERS)[keyof typeof USERS];
