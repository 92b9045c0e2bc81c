type Labels = Readonly<Record<string, string>>;

export interface LabelSelector {
  readonly matchLabels?: Labels;
  readonly matchExpressions?: readonly {
    readonly key: string;
    readonly operator: string;
    readonly values?: readonly string[];
  }[];
}

/** `Gt` and `Lt` exist in query syntax only. */
type Operator = 'In' | 'NotIn' | 'Exists' | 'DoesNotExist' | 'Gt' | 'Lt';

export interface Requirement {
  readonly key: string;
  readonly operator: Operator;
  readonly values: readonly string[];
}

export class SelectorError extends Error {
  override readonly name = 'SelectorError';
}

const NAME = /^[A-Za-z0-9](?:[\w.-]{0,61}[A-Za-z0-9])?$/;
const DNS_LABEL = /^[a-z0-9](?:[a-z0-9-]*[a-z0-9])?$/;
const INTEGER = /^\d+$/;
const MAX_PREFIX_LENGTH = 253;

const WORD = String.raw`[^\s!=<>(),]+`;
const TERM = new RegExp(
  String.raw`\s*(?:!\s*(?<absent>${WORD})|(?<key>${WORD})(?:\s*(?<sign>==|!=|[=<>])(?:\s*(?<value>${WORD}))?` +
    String.raw`|\s+(?<set>in|notin)\s*\((?<list>[^()]*)\))?)\s*(?:,(?!\s*$)|$)`,
  'gy',
);
const SIGNS: Readonly<Record<string, Operator>> = { '=': 'In', '==': 'In', '!=': 'NotIn', '>': 'Gt', '<': 'Lt' };

/** Reads query syntax, such as `app=web,tier in (a,b),!canary`. Empty text gives no requirement, so it matches all. */
export function parseSelector(text: string): Requirement[] {
  const requirements: Requirement[] = [];
  let parsed = 0;
  for (const term of text.matchAll(TERM)) {
    requirements.push(checked(requirementIn(term.groups ?? {})));
    parsed += term[0].length;
  }
  const rest = text.slice(parsed).trim();
  if (rest !== '') throw new SelectorError(`cannot read the label selector from ${quoted(rest)}`);
  return requirements;
}

function requirementIn({ absent, key = '', sign = '', value = '', set, list }: Partial<Labels>): Requirement {
  if (absent !== undefined) return { key: absent, operator: 'DoesNotExist', values: [] };
  if (list !== undefined) {
    return { key, operator: set === 'in' ? 'In' : 'NotIn', values: list.split(',').map((item) => item.trim()) };
  }
  const operator = SIGNS[sign];
  return operator === undefined ? { key, operator: 'Exists', values: [] } : { key, operator, values: [value] };
}

export function requirementsOf(selector: LabelSelector | undefined): Requirement[] {
  const labels = Object.entries(selector?.matchLabels ?? {}).map(([key, value]) =>
    checked({ key, operator: 'In', values: [value] }),
  );
  const expressions = (selector?.matchExpressions ?? []).map(({ key, operator, values = [] }) => {
    if (operator === 'In' || operator === 'NotIn' || operator === 'Exists' || operator === 'DoesNotExist') {
      return checked({ key, operator, values });
    }
    throw new SelectorError(`${quoted(operator)} is not an operator: write In, NotIn, Exists or DoesNotExist`);
  });
  return [...labels, ...expressions];
}

/** Query syntax, the same for any order of requirements and values. Throws on anything that is not a legal label. */
export function formatSelector(requirements: readonly Requirement[]): string {
  return [...new Set(requirements.map((requirement) => formatTerm(checked(requirement))))].sort().join(',');
}

function formatTerm({ key, operator, values }: Requirement): string {
  const distinct = [...new Set(values)].sort();
  const list = distinct.join(',');
  switch (operator) {
    case 'In':
      return distinct.length === 1 ? `${key}=${list}` : `${key} in (${list})`;
    case 'NotIn':
      return distinct.length === 1 ? `${key}!=${list}` : `${key} notin (${list})`;
    case 'Exists':
      return key;
    case 'DoesNotExist':
      return `!${key}`;
    case 'Gt':
      return `${key}>${list}`;
    case 'Lt':
      return `${key}<${list}`;
  }
}

export function matches(requirements: readonly Requirement[], labels: Labels | undefined): boolean {
  for (const requirement of requirements) {
    // `constructor` is a legal label.
    const value = labels !== undefined && Object.hasOwn(labels, requirement.key) ? labels[requirement.key] : undefined;
    if (!admits(requirement, value)) return false;
  }
  return true;
}

function admits({ operator, values }: Requirement, value: string | undefined): boolean {
  if (value === undefined) return operator === 'NotIn' || operator === 'DoesNotExist';
  switch (operator) {
    case 'In':
      return values.includes(value);
    case 'NotIn':
      return !values.includes(value);
    case 'Exists':
      return true;
    case 'DoesNotExist':
      return false;
    case 'Gt':
      return INTEGER.test(value) && Number(value) > Number(values[0]);
    case 'Lt':
      return INTEGER.test(value) && Number(value) < Number(values[0]);
  }
}

/** The labels that every match must carry. */
export function requiredLabels(requirements: readonly Requirement[]): Record<string, string> {
  const exact = requirements.filter(({ operator, values }) => operator === 'In' && values.length === 1);
  return Object.fromEntries(exact.map(({ key, values }) => [key, values[0] ?? '']));
}

function checked(requirement: Requirement): Requirement {
  const { key, operator, values } = requirement;
  if (!isKey(key)) throw new SelectorError(`${quoted(key)} is not a legal label key`);
  const illegal = values.find((value) => value !== '' && !NAME.test(value));
  if (illegal !== undefined) throw new SelectorError(`${quoted(illegal)} is not a legal value for the label ${key}`);
  const takesValues = operator !== 'Exists' && operator !== 'DoesNotExist';
  if (takesValues !== values.length > 0) {
    throw new SelectorError(`${operator} on the label ${key} ${takesValues ? 'needs a value' : 'takes no values'}`);
  }
  if ((operator === 'Gt' || operator === 'Lt') && !INTEGER.test(values.join())) {
    throw new SelectorError(`the label ${key} can only be compared with one whole number`);
  }
  return requirement;
}

function isKey(key: string): boolean {
  const slash = key.indexOf('/');
  if (slash > MAX_PREFIX_LENGTH || !NAME.test(key.slice(slash + 1))) return false;
  const prefixLabels = slash < 0 ? [] : key.slice(0, slash).split('.');
  return prefixLabels.every((label) => DNS_LABEL.test(label));
}

function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 100));
}
