import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { LeaderElector, LEASES } from '../kube/lease.ts';
import type { Context } from '../controller/context.ts';
import { Controller } from '../controller/controller.ts';
import { describeFailure } from '../controller/api-failure.ts';
import type { Telemetry } from './telemetry.ts';

/** Short enough that a successor starts within 3 s of a SIGTERM. */
const STOP_GRACE_MS = 1000;

export interface Leadership {
  /** Stops the cycles, and only then gives up the lease. */
  stop(): Promise<void>;
}

/** Runs a controller whenever this process holds the lease, or all the time if there is none. */
export function lead(
  context: Omit<Context, 'leads' | 'statuses'>,
  telemetry: Telemetry,
  lease: { readonly namespace: string; readonly name: string } | undefined,
): Leadership {
  const startTerm = (leads: () => boolean): Pick<Controller, 'stop'> => {
    const controller = new Controller({ ...context, leads }, (...cycle) => telemetry.countCycle(...cycle));
    telemetry.follow(controller);
    return {
      stop: (graceMs) => {
        telemetry.follow(undefined);
        return controller.stop(graceMs);
      },
    };
  };
  if (lease === undefined) {
    context.log.info('started scaling, without leader election');
    const only = startTerm(() => true);
    return { stop: () => only.stop(STOP_GRACE_MS) };
  }

  const identity = `${hostname()}_${randomUUID()}`;
  const log = context.log.child({ lease: `${lease.namespace}/${lease.name}`, identity });
  let controller: Pick<Controller, 'stop'> | undefined;
  let stopping = false;
  const elector: LeaderElector = new LeaderElector(context.client, {
    ...lease,
    identity,
    onStarted: () => {
      if (stopping) return;
      log.info('started leading');
      controller = startTerm(() => elector.isLeader());
    },
    onStopped: () => {
      log.info('stopped leading');
      void controller?.stop(0);
      controller = undefined;
    },
    onError: (error) =>
      log.error(describeFailure(error, { verbs: 'get, create and update', resource: LEASES }, 'InternalError').message),
  });
  log.info('waiting for the lease');
  elector.start();
  return {
    stop: async () => {
      stopping = true;
      await controller?.stop(STOP_GRACE_MS);
      await elector.stop();
    },
  };
}
