import type { Explanation } from './explanation.ts';

const WIDTH = 100;

export function formatExplanation(explanation: Explanation): string {
  const { namespace, name, summary, load, band, now, decisions, problems } = explanation;
  const sections: [string, readonly string[]][] = [
    [`${namespace}/${name}`, [summary]],
    ['Problems', problems.map(({ reason, message }) => `${reason}: ${message}`)],
    ['Load', load],
    ['Band', band],
    ['Now', now],
    ['Decisions, newest first', decisions],
  ];
  return sections
    .filter(([, paragraphs]) => paragraphs.length > 0)
    .map(([heading, paragraphs]) => `${heading}\n${paragraphs.map(wrap).join('')}`)
    .join('\n');
}

/** A status quotes queries and servers' replies, whose control characters must not reach the terminal. */
function wrap(paragraph: string): string {
  const lines: string[] = [];
  let line = ' ';
  for (const word of paragraph.split(/[\s\p{Cc}]+/u)) {
    if (line.trim() !== '' && line.length + 1 + word.length > WIDTH) {
      lines.push(line);
      line = '   ';
    }
    line += ` ${word}`;
  }
  return `${[...lines, line].join('\n')}\n`;
}
