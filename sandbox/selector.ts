export type Labels = Readonly<Record<string, string>>;
export type Selector = (labels: Labels) => boolean;

const REQUIREMENT = /^(!?)\s*([\w./-]+)\s*(?:(==?|!=)\s*([\w.-]*)|\s(in|notin)\s*\(([\w.,\s-]*)\))?$/;

function parseRequirement(text: string): Selector {
  const [, not, key, comparison, value, membership, list] = REQUIREMENT.exec(text.trim()) ?? [];
  const operator = comparison ?? membership;
  if (key === undefined || (not && operator)) throw new SyntaxError(`"${text}" is not a label requirement`);
  if (operator === undefined) return (labels) => Object.hasOwn(labels, key) === !not;
  const values = new Set(list?.split(',').map((item) => item.trim()) ?? [value]);
  const wanted = operator !== '!=' && operator !== 'notin';
  return (labels) => values.has(labels[key]) === wanted;
}

/**
 * Parses Kubernetes' query syntax, as in `app=web,tier in (a,b),!canary`. The empty selector matches everything.
 * It shares no code with the operator's parser, so that a mistake there cannot cancel out in a test.
 */
export function parseSelector(text: string): Selector {
  const requirements = text.trim() === '' ? [] : text.split(/,(?![^(]*\))/).map(parseRequirement);
  return (labels) => requirements.every((matches) => matches(labels));
}
