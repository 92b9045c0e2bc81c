import { conditionOf, type ScalerStatus } from '../../src/api/status.ts';
import { describeChange } from '../../src/controller/report/wording.ts';

const WIDTH = 100;
const INDENT = ' '.repeat(8);

function wrap(text: string, indent: string): string {
  const lines = text.match(new RegExp(`\\S.{0,${WIDTH - indent.length - 1}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.join(`\n${indent}`);
}

/** Prints the story, and under it what is new in the scaler's status, in the operator's own words. */
export class Board {
  readonly #changes = new Set<string>();
  #hold: string | undefined;

  constructor(readonly write: (text: string) => void) {}

  say(paragraph: string): void {
    this.write(`\n${wrap(paragraph, '')}\n`);
  }

  /** A line with the seconds since the process began. */
  note(text: string): void {
    this.write(`${`${Math.round(process.uptime())} s  `.padStart(INDENT.length)}${wrap(text, INDENT)}\n`);
  }

  show(status: ScalerStatus | undefined): void {
    // How the draws were made is for `depas explain` to tell.
    for (const { time, from, to, cause, load, desiredLoad, delta, dryRun } of status?.decisions?.toReversed() ?? []) {
      const change = describeChange({ time, from, to, cause, load, desiredLoad, delta, dryRun });
      if (!this.#changes.has(time + change)) this.note(`depas: ${change}`);
      this.#changes.add(time + change);
    }
    const limited = conditionOf(status, 'ScalingLimited');
    if (limited?.status === 'True' && limited.reason !== this.#hold) this.note(`depas: ${limited.message}`);
    this.#hold = limited?.reason;
  }
}
