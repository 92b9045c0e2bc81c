import type { DecisionRecord, ScalerStatus } from '../../src/api/status.ts';

const COLUMNS = { TIME: 5, LOAD: 7, BAND: 11, δ: 16, REPLICAS: 10, READY: 6, DRAWS: 0 };

const percent = (fraction: number): string => (100 * fraction).toFixed(1);

function line(cells: readonly string[]): string {
  const padded = Object.values(COLUMNS).map((width, column) => (cells[column] ?? '').padEnd(width));
  return `  ${padded.join(' ').trimEnd()}\n`;
}

function describeDraws({ from, to, probability, draws, cause = '' }: DecisionRecord): string {
  if (probability === undefined || draws === undefined) return cause;
  const growth = probability < 1 ? `adds one with chance ${percent(probability)}%` : `adds about ${probability.toFixed(1)}`;
  return `${draws}: each pod ${to > from ? growth : `leaves with chance ${percent(probability)}%`}`;
}

/** Prints a row whenever a scaler's status shows something new. */
export class Board {
  readonly #write: (text: string) => void;
  readonly #desiredLoad: number;
  readonly #startMs = performance.now();
  #lastRow = '';
  #lastDecision: string | undefined;

  constructor(write: (text: string) => void, desiredLoad: number) {
    this.#write = write;
    this.#desiredLoad = desiredLoad;
  }

  announce(demandCores: number, caption = ''): void {
    this.#write(`${`\nDemand: ${demandCores} cores. ${caption}`.trimEnd()}\n${line(Object.keys(COLUMNS))}`);
  }

  show({ load, delta, deltaSource = '', currentReplicas = 0, pods, decisions }: ScalerStatus): void {
    if (load === undefined || delta === undefined) return;
    const latest = decisions?.[0];
    const decision = JSON.stringify(latest) === this.#lastDecision ? undefined : latest;
    this.#lastDecision = JSON.stringify(latest);
    const cells = [
      `${percent(load)}%`,
      `${percent(this.#desiredLoad - delta)}–${percent(this.#desiredLoad + delta)}%`,
      `${percent(delta)}% (${deltaSource})`,
      decision ? `${decision.from} → ${decision.to}` : String(currentReplicas),
      String(pods?.serving ?? 0),
      decision ? describeDraws(decision) : '',
    ];
    if (cells.join() === this.#lastRow) return;
    this.#lastRow = cells.join();
    this.#write(line([`${Math.round((performance.now() - this.#startMs) / 1000)}s`, ...cells]));
  }
}
