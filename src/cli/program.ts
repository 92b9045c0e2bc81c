import { Command, CommanderError } from 'commander';
import { InputError } from '../input-error.ts';
import { messageOf } from '../message-of.ts';
import { VERSION } from '../version.ts';
import { addCompletion, COMPLETE, complete } from './completion.ts';
import { addConverters } from './convert.ts';
import { addExplain, addPauseAndResume } from './explain.ts';
import type { Io } from './io.ts';
import { addOperator } from './operator.ts';
import { addRecommend, addSimulate } from './simulate.ts';
import { addTune } from './tune.ts';
import { addValidate } from './validate.ts';

const COMMANDS = [
  addOperator,
  addExplain,
  addPauseAndResume,
  addValidate,
  addConverters,
  addTune,
  addSimulate,
  addRecommend,
  addCompletion,
];

const KUBECTL_FLAG =
  /^(?:(-n|--namespace|--context|--kubeconfig)|-n.+|--(?:namespace|context|kubeconfig)=.*|-A|--all-namespaces)$/;

/** kubectl takes these flags before the command too: `-n shop explain web`. */
function commandFirst(args: readonly string[]): string[] {
  let start = 0;
  for (let flag; (flag = KUBECTL_FLAG.exec(args[start] ?? ''));) start += flag[1] === undefined ? 1 : 2;
  return [...args.slice(start, start + 1), ...args.slice(0, start), ...args.slice(start + 1)];
}

/** Runs one command line and returns its exit status: 0 done, 1 failed, 2 wrong usage or input. */
export async function run(args: readonly string[], io: Io): Promise<number> {
  const program = new Command('depas')
    .description('A Kubernetes autoscaler that keeps your pods through outages, and says why it scaled.')
    .version(VERSION)
    .addHelpText(
      'after',
      '\nExamples:\n  kubectl depas explain -A\n  depas simulate --html report.html\n  depas operator --kubeconfig ~/.kube/config',
    )
    .exitOverride()
    .configureOutput({ writeOut: (text) => io.stdout.write(text), writeErr: (text) => io.stderr.write(text) });
  for (const add of COMMANDS) add(program, io);
  program
    .command('version')
    .description('print the version of this program')
    .action(() => void io.stdout.write(`${VERSION}\n`));

  try {
    if (args[0] === COMPLETE) await complete(program, commandFirst(args.slice(1, -1)), args.slice(1).at(-1) ?? '', io);
    else await program.parseAsync(commandFirst(args), { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    io.stderr.write(`error: ${messageOf(error)}\n`);
    return error instanceof InputError ? 2 : 1;
  }
}
