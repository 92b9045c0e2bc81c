/** Draws the results of the peers' benchmark, for docs/benchmarks.md. */

export interface Case {
  readonly clocks: 'shared' | 'separate';
  readonly load: 'even' | 'uneven';
  readonly neighbours: number;
  /** Nodes take the simulator's usual time to start. Otherwise they start at once, as in the paper. */
  readonly slowStart?: boolean;
}

export interface Result extends Case {
  readonly nodes: number;
  /** For each load before the cycle: L0, L0 + 2δ, 1.5·L0 and 0.5·L0. */
  readonly correct: readonly number[];
  /** The mean L/L0 after the cycle, for the same loads. */
  readonly endRatios: readonly number[];
  /** The share of the nodes that leave in a cycle at L0. */
  readonly leftShare: number;
}

interface Line {
  readonly label: string;
  readonly points: readonly (readonly [neighbours: number, share: number])[];
}

const COLOURS = ['#0a6cc2', '#c96a00', '#008765'];
const PANEL = { width: 440, height: 340, left: 56, right: 420, top: 40, bottom: 230 };

export function peersFigure(results: readonly Result[]): string {
  const line = (label: string, nodes: number, clocks: Case['clocks'], shareOf: (result: Result) => number): Line => ({
    label,
    points: results
      .filter((result) => result.nodes === nodes && result.clocks === clocks && result.load === 'uneven')
      .filter((result) => !result.slowStart)
      .map((result) => [result.neighbours, shareOf(result)]),
  });
  const correct = [
    line('One clock, load at 1.5 L0', 1000, 'shared', ({ correct }) => correct[2] ?? NaN),
    line('One clock, load at 0.5 L0', 1000, 'shared', ({ correct }) => correct[3] ?? NaN),
    line('Separate clocks, load at 1.5 L0', 1000, 'separate', ({ correct }) => correct[2] ?? NaN),
  ];
  const leaving = [...new Set(results.map(({ nodes }) => nodes))].map((nodes) =>
    line(`${nodes.toLocaleString('en-US')} nodes`, nodes, 'shared', ({ leftShare }) => leftShare),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${2 * PANEL.width}" height="${PANEL.height}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...panel(0, 'Correct cycles, 1,000 nodes', 25, correct),
    ...panel(PANEL.width, 'Nodes that leave in a cycle, with the load at L0', 1, leaving),
    '</svg>\n',
  ].join('\n');
}

function panel(offset: number, title: string, tickPercent: number, lines: readonly Line[]): string[] {
  const { left, right, top, bottom } = PANEL;
  const points = lines.flatMap((line) => line.points);
  const degrees = [...new Set(points.map(([neighbours]) => neighbours))];
  const [fewest, most] = [Math.min(...degrees), Math.max(...degrees)];
  const ticks = Math.ceil((100 * Math.max(...points.map(([, share]) => share))) / tickPercent);
  const x = (neighbours: number): number =>
    Math.round(left + ((right - left) * Math.log(neighbours / fewest)) / Math.log(most / fewest));
  const y = (percent: number): number => Math.round(bottom - ((bottom - top) * percent) / (ticks * tickPercent));
  const text = (atX: number, atY: number, words: string, attributes: string): string =>
    `<text x="${atX}" y="${atY}" ${attributes}>${words}</text>`;
  return [
    `<g transform="translate(${offset})">`,
    text(left, 22, title, 'font-weight="bold"'),
    ...Array.from({ length: ticks + 1 }, (_, tick) => tick * tickPercent).flatMap((percent) => [
      `<path d="M${left} ${y(percent)}H${right}" stroke="#e0e4ea"/>`,
      text(left - 10, y(percent) + 4, `${percent}%`, 'text-anchor="end"'),
    ]),
    ...degrees.map((neighbours) => text(x(neighbours), bottom + 20, String(neighbours), 'text-anchor="middle"')),
    text(right, bottom + 42, 'Neighbours, K', 'text-anchor="end"'),
    ...lines.flatMap((line, index) => {
      const colour = COLOURS[index] ?? '#000';
      const places = line.points.map(([neighbours, share]) => [x(neighbours), y(100 * share)] as const);
      return [
        `<polyline points="${places.join(' ')}" fill="none" stroke="${colour}" stroke-width="2"/>`,
        ...places.map(([atX, atY]) => `<circle cx="${atX}" cy="${atY}" r="3" fill="${colour}"/>`),
        text(left, bottom + 56 + 18 * index, `● ${line.label}`, `fill="${colour}"`),
      ];
    }),
    '</g>',
  ];
}
