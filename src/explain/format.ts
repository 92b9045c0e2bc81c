import type { Explanation } from './explanation.ts';

const WIDTH = 100;

export function formatExplanation(explanation: Explanation): string {
  const {
    namespace,
    name,
    state,
    stale,
    summary,
    schedule,
    load,
    band,
    budget = [],
    now,
    decisions,
    problems,
  } = explanation;
  const sections: [string, readonly string[]][] = [
    ['Problems', problems.map(({ reason, message }) => `${reason}: ${message}`)],
    ['Now', now],
    ['Target', summary === '' ? [] : [summary]],
    [stale ? 'Schedule at the last check' : 'Schedule', schedule],
    [stale ? 'Load at the last check' : 'Load', load],
    ['Band', band],
    ['Budget', budget],
    ['Decisions, newest first', decisions],
  ];
  const texts = sections
    .filter(([, paragraphs]) => paragraphs.length > 0)
    .map(([heading, paragraphs]) => `${heading}\n${paragraphs.map(wrap).join('')}`);
  return [`${namespace}/${name}: ${oneLine(state)}\n`, ...texts].join('\n');
}

/** A heading, and a row for each scaler. */
export function overviewOf(explanations: readonly Explanation[]): string[][] {
  const rows = explanations.map(({ namespace, name, state, problems, now }) => {
    const message = oneLine(problems[0]?.message ?? now[0] ?? '');
    const brief = message.length > WIDTH ? `${message.slice(0, WIDTH - 3)}...` : message;
    return [namespace, name, String(problems.length), oneLine(state), brief];
  });
  return [['NAMESPACE', 'NAME', 'PROBLEMS', 'STATE', 'MESSAGE'], ...rows];
}

/** A status quotes queries and servers' replies, whose control characters must not reach the terminal. */
function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ');
}

function wrap(paragraph: string): string {
  const lines: string[] = [];
  let line = ' ';
  for (const word of oneLine(paragraph).split(' ')) {
    if (line.trim() !== '' && line.length + 1 + word.length > WIDTH) {
      lines.push(line);
      line = '   ';
    }
    line += ` ${word}`;
  }
  return `${[...lines, line].join('\n')}\n`;
}
