import type { Settings } from '../../decision/settings.ts';
import { SAMPLE_WINDOW_MS } from '../meter.ts';
import type { Model } from '../model.ts';
import type { Policy } from '../policy.ts';
import { epsilonOf } from './peer.ts';
import { PeerSystem, type PeerSettings } from './system.ts';

const ROUND_SECONDS = SAMPLE_WINDOW_MS / 1000;
/** Timers differ by whole rounds, so a cycle needs several for them to differ at all. */
const LEAST_CYCLE_ROUNDS = 4;
/** An assumption: the paper gives no figure for how unevenly DNS spreads clients. */
const UNEVENNESS = 0.3;

export function peerSettings(scaler: Settings, model: Model, neighbours: number): PeerSettings {
  const { desiredLoad, correctnessProbability, minReplicas, maxReplicas, periodSeconds } = scaler;
  const { startupSeconds, noise, saturation } = model;
  const startupRounds = Math.ceil(startupSeconds / ROUND_SECONDS);
  // No node knows what the others have ordered. In a cycle shorter than the start-up, all would order it again.
  const cycleRounds = Math.max(LEAST_CYCLE_ROUNDS, startupRounds + 1, Math.ceil(periodSeconds / ROUND_SECONDS));
  const world = { cycleRounds, startupRounds, unevenness: UNEVENNESS, noise, saturation };
  return { desiredLoad, correctnessProbability, minReplicas, maxReplicas, neighbours, ...world };
}

export function describePeers(scaler: Settings, model: Model, neighbours: number): string {
  const seconds = peerSettings(scaler, model, neighbours).cycleRounds * ROUND_SECONDS;
  return `Each of the peers has a view of ${neighbours} others, and decides every ${seconds} s on its own timer.`;
}

/** The paper's decentralized system. Each call of the policy is one round of gossip. */
export function peersPolicy(scaler: Settings, neighbours: number): Policy {
  const { desiredLoad, maxReplicas } = scaler;
  // With no node, nobody could add one.
  const minReplicas = Math.max(1, scaler.minReplicas);
  return {
    desiredLoad,
    minReplicas,
    maxReplicas,
    periodSeconds: ROUND_SECONDS,
    metric: 'total',
    start(random, model) {
      const settings = peerSettings({ ...scaler, minReplicas }, model, neighbours);
      let system: PeerSystem | undefined;
      return ({ replicas, metric }) => {
        system ??= PeerSystem.settled(replicas, settings, random);
        system.gossip(metric.kind === 'total' ? metric.sample.load : 0);
        const leaving = system.scale();
        // Each node has its own band. The oldest node's stands for them.
        const [oldest] = system.serving;
        const delta = oldest === undefined ? 0 : desiredLoad * epsilonOf(oldest, settings);
        return { replicas: system.replicas, leaving, bandLow: desiredLoad - delta, bandHigh: desiredLoad + delta };
      };
    },
  };
}
