import {
  EVENTS,
  HOLDS,
  LIMITS,
  RESULTS,
  SAMPLE_PROBLEMS,
  SOURCE_PROBLEMS,
  TARGET_PROBLEMS,
} from '../../src/api/reasons.ts';

const SECTIONS: readonly [string, string, Readonly<Record<string, string>>][] = [
  [
    'Problems with the target or the cluster',
    'The count does not change. Scaling resumes by itself when the cause has gone.',
    TARGET_PROBLEMS,
  ],
  [
    'Problems with a metric',
    'Nothing shrinks while any metric fails. The other metrics, or `fallback`, can still grow the fleet.',
    { ...SOURCE_PROBLEMS, ...SAMPLE_PROBLEMS },
  ],
  ['What the last cycle did', 'These say why the count changed, or why it did not.', { ...RESULTS, ...HOLDS }],
  ['Limits', 'The condition `ScalingLimited` says that the load asks for another count, but:', LIMITS],
  ['Events', 'A problem also gives one warning event when it begins.', EVENTS],
];

export function reasonFiles(): Record<string, string> {
  const sections = SECTIONS.map(([title, introduction, reasons]) => {
    const rows = Object.entries(reasons).map(([reason, text]) => `| \`${reason}\` | ${text.replace('{n}', 'N')} |`);
    return [`## ${title}`, '', introduction, '', '| Reason | Meaning, or what to do |', '| --- | --- |', ...rows].join(
      '\n',
    );
  });
  const page = ['<!-- Generated from src/api/reasons.ts by "npm run generate". -->', '# Reasons', ...sections];
  return { 'docs/reasons.md': `${page.join('\n\n')}\n` };
}
