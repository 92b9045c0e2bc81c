/** The flags that the questions share. The tuner itself checks the values, once they have been read as numbers. */
import { InvalidArgumentError, Option } from 'commander';
import { decimal, fraction } from '../arguments.ts';
import { valueOrRange } from './ranges.ts';

function required(flags: string, description: string, parse: (text: string) => number): Option {
  return new Option(flags, description).argParser(valueOrRange(parse)).makeOptionMandatory();
}

/** Gives a parser's refusal the advice that fits one flag. */
function advising(advice: string, parse: (text: string) => number): (text: string) => number {
  return (text) => {
    try {
      return parse(text);
    } catch {
      throw new InvalidArgumentError(advice);
    }
  };
}

const count = advising('Write a whole number, such as 100.', decimal);
const loadStep = advising('Write a fraction, such as 0.001, or "exact".', fraction);

export const replicasOption = (): Option => required('--replicas <n>', 'the size of the fleet', count);

export const loadOption = (): Option => required('--load <L>', 'the average load before the cycle', fraction);

export const deltaOption = (): Option => required('--delta <δ>', "the band's half-width, in units of load", fraction);

export const desiredLoadOption = (): Option =>
  required('--desired-load <L0>', "the load to aim for, as a fraction of one pod's capacity", fraction);

export const probabilityOption = (): Option =>
  required('--probability <P0>', 'how surely one cycle must end in the band', fraction);

export const methodOption = (methods: readonly string[]): Option =>
  new Option('--method <name>', 'a bound, or the exact binomial sum').choices(methods).default('chernoff');

export const loadStepOption = (): Option =>
  new Option(
    '--load-step <step>',
    'how far apart the loads are that binomial tries, or "exact" to leave none out, as the bounds do ' +
      '(default: 0.001 for a desired load from 0.26 to 2.5)',
  ).argParser((text) => (text === 'exact' ? text : loadStep(text)));

export function helpWith(...examples: readonly string[]): string {
  return [
    '\nFractions may be typed 0.8 or 80%. Each required number may be a range, FROM:TO:STEP.',
    '\nExamples:',
    ...examples.map((example) => `  depas tune ${example}`),
  ].join('\n');
}
