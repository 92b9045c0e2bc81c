import { createServer } from 'node:http';
import { describe, expect, test } from '@jest/globals';
import { faulty, json, send, type Fault } from '../../../sandbox/metrics/answer.ts';
import { LOOPBACK, serve } from '../../../sandbox/process/ports.ts';
import { useCluster } from '../../support/cluster.ts';
import { BACKLOG, trial, type Trial } from './trial.ts';

const cluster = useCluster({ operator: false });
/** A quarter of the huge body. */
const MAX_BUFFERED_BYTES = 256 * 2 ** 20;

/** Each starts a scaler on one kind of source, and gives the means to disturb it. */
const SOURCES = {
  'metrics.k8s.io': async (t: Trial) => ({
    ...(await t.begin()),
    disturb: (fault: Fault) => t.namespace.disturb({ fault }),
  }),
  'an external adapter': async (t: Trial) => ({
    ...(await t.begin({ metrics: [BACKLOG] })),
    disturb: (fault: Fault) => t.namespace.disturb({ fault }),
  }),
  Prometheus: withPrometheus,
};

/** A stand-in, since a real Prometheus cannot be made to send garbage. */
async function withPrometheus(t: Trial) {
  let current: Fault | undefined;
  const server = createServer((_, response) => {
    const data = { resultType: 'scalar', result: [Date.now() / 1000, String(t.load())] };
    if (current !== 'hang') void send(response, current ? faulty(current) : json({ status: 'success', data }));
  });
  const url = `http://${LOOPBACK}:${await serve(cluster.sandbox.workspace, server)}`;
  const metric = { type: 'Prometheus', prometheus: { query: 'work', capacity: '1' } } as const;
  const disturb = (fault: Fault) => {
    current = fault;
    return () => (current = undefined);
  };
  return { ...(await t.begin({ metrics: [metric] }, { args: ['--prometheus-url', url] })), disturb };
}

const FAULTS: [string, Fault, RegExp][] = [
  ['is down', 'down', /MetricsApiUnavailable|SourceUnreachable/],
  ['hangs', 'hang', /SourceTimeout/],
  ['sends garbage', 'garbage', /InvalidReply/],
  // On a slow machine the time limit comes before the size limit.
  ['sends a gibibyte', 'huge', /InvalidReply|SourceTimeout/],
];

describe.each(Object.entries(SOURCES))('%s', (_, begin) => {
  for (const [what, fault, reason] of FAULTS) {
    test.concurrent(
      `${what}: the count holds, the status says why, and scaling resumes`,
      trial(cluster, 8, async (t) => {
        const { operator, disturb } = await begin(t);
        const lift = disturb(fault);
        await t.scaler.condition('ScalingActive', 'False');
        await operator.cycles(t.scaler, 1);
        expect((await t.scaler.condition('Ready', 'False')).reason).toMatch(reason);
        expect((await t.scaler.status()).load).toBeUndefined();
        expect(t.web.history).toEqual([8]);
        if (fault === 'huge') {
          expect(await operator.metric('nodejs_external_memory_bytes')).toBeLessThan(MAX_BUFFERED_BYTES);
        }
        lift();
        await t.survives([8, 4]);
      }),
    );
  }
});
