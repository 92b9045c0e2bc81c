import { conditionOf, type DecisionRecord, type ScalerStatus } from '../../src/api/status.ts';

const COLUMNS = { TIME: 5, LOAD: 7, BAND: 11, δ: 16, REPLICAS: 10, READY: 6, DRAWS: 0 };

const percent = (fraction: number): string => (100 * fraction).toFixed(1);

function line(cells: readonly string[]): string {
  const padded = Object.values(COLUMNS).map((width, column) => (cells[column] ?? '').padEnd(width));
  return `  ${padded.join(' ').trimEnd()}\n`;
}

function describeDraws({ from, to, probability, addedByEachPod, draws, cause = '' }: DecisionRecord): string {
  if (probability === undefined || draws === undefined) return cause;
  if (to < from) return `${draws}: each pod leaves with chance ${percent(probability)}%`;
  const amount = addedByEachPod === undefined ? '1' : `${addedByEachPod}, and 1 more`;
  return `${draws}: each pod adds ${amount} with chance ${percent(probability)}%`;
}

function describeHold(status: ScalerStatus): string {
  const limited = conditionOf(status, 'ScalingLimited');
  return limited?.status === 'True' ? `none: ${limited.reason}` : '';
}

/** Prints a row whenever a scaler's status shows something new. */
export class Board {
  readonly #write: (text: string) => void;
  readonly #startMs = performance.now();
  #lastRow = '';
  #lastDecision: string | undefined;

  constructor(write: (text: string) => void) {
    this.#write = write;
  }

  announce(demandCores: number, caption = ''): void {
    this.#write(`${`\nDemand: ${demandCores} cores. ${caption}`.trimEnd()}\n${line(Object.keys(COLUMNS))}`);
  }

  show(status: ScalerStatus, desiredLoad: number): void {
    const { load, delta, deltaSource = '', currentReplicas = 0, pods, decisions } = status;
    if (load === undefined || delta === undefined) return;
    const latest = decisions?.[0];
    const decision = JSON.stringify(latest) === this.#lastDecision ? undefined : latest;
    this.#lastDecision = JSON.stringify(latest);
    const cells = [
      `${percent(load)}%`,
      `${percent(desiredLoad - delta)}–${percent(desiredLoad + delta)}%`,
      `${percent(delta)}% (${deltaSource})`,
      decision ? `${decision.from} → ${decision.to}` : String(currentReplicas),
      String(pods?.serving ?? 0),
      decision ? `${decision.dryRun ? 'Dry run. ' : ''}${describeDraws(decision)}` : describeHold(status),
    ];
    if (cells.join() === this.#lastRow) return;
    this.#lastRow = cells.join();
    this.#write(line([`${Math.round((performance.now() - this.#startMs) / 1000)}s`, ...cells]));
  }
}
