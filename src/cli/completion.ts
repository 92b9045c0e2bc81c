/** Shell completion. The shells' scripts and kubectl all ask the program, which reads its own table of commands. */
import { Argument, type Command, type Option } from 'commander';
import { withCluster, type ScalerFlags } from './explain.ts';
import type { Io } from './io.ts';

export const COMPLETE = '__complete';
/** kubectl's protocol ends the candidates with one of these: whether the shell may offer files in their place. */
const [FILES, NO_FILES] = [':0', ':4'];
const CLUSTER_TIMEOUT_MS = 3000;

const SCRIPTS: Readonly<Record<string, string>> = {
  bash: `_depas() {
  local IFS=$'\\n'
  COMPREPLY=($(depas ${COMPLETE} "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
  local last=$((\${#COMPREPLY[@]} - 1))
  [[ $last -ge 0 ]] || return
  [[ \${COMPREPLY[last]} == ${NO_FILES} ]] && compopt +o default 2>/dev/null
  unset "COMPREPLY[last]"
}
complete -o default -F _depas depas
`,
  zsh: `#compdef depas
_depas() {
  local -a found
  found=(\${(f)"$(depas ${COMPLETE} "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if [[ $found[-1] == ${NO_FILES} ]]; then compadd -- $found[1,-2]; else _files; fi
}
compdef _depas depas
`,
  fish: `function __depas_complete
  set -l words (commandline -opc)
  set -l current (commandline -ct)
  set -l found (depas ${COMPLETE} $words[2..] "$current" 2>/dev/null)
  if test "$found[-1]" = ${NO_FILES}
    string match -v -- ${NO_FILES} $found
  else
    __fish_complete_path "$current"
  end
end
complete -c depas -f -a '(__depas_complete)'
`,
};

export function addCompletion(program: Command, io: Io): void {
  program
    .command('completion')
    .description('print a script that completes commands, flags and the names of scalers')
    .addArgument(new Argument('<shell>', 'your shell').choices(Object.keys(SCRIPTS)))
    .addHelpText(
      'after',
      '\nExample:\n  source <(depas completion bash)\n\n"kubectl depas" needs only kubectl\'s own completion.',
    )
    .action((shell: string) => void io.stdout.write(SCRIPTS[shell] ?? ''));
}

/** Prints what could follow the words `before`, and begins with `typed`. */
export async function complete(program: Command, before: readonly string[], typed: string, io: Io): Promise<void> {
  const candidates = await candidatesAfter(program, before, typed);
  const matching = candidates?.filter((candidate) => candidate.startsWith(typed));
  io.stdout.write(`${(matching ? [...matching, NO_FILES] : [FILES]).join('\n')}\n`);
}

/** Undefined where a file may follow. */
async function candidatesAfter(
  program: Command,
  before: readonly string[],
  typed: string,
): Promise<string[] | undefined> {
  let command = program;
  let awaiting: Option | undefined;
  let operands = 0;
  const flags: Record<string, string> = {};
  // Bash cuts a word at "=", and the other shells do not.
  for (const word of before.flatMap((each) => each.split('=')).filter(Boolean)) {
    const subcommand = command.commands.find((each) => each.name() === word);
    if (awaiting) flags[awaiting.attributeName()] = word;
    else if (subcommand) command = subcommand;
    else if (!word.startsWith('-')) operands++;
    awaiting = command.options.find(({ short, long, required }) => required && (word === short || word === long));
  }
  if (awaiting) return awaiting.argChoices ?? (awaiting.flags.includes('<file>') ? undefined : []);
  if (typed.startsWith('-')) return [...command.options.flatMap(({ long }) => long ?? []), '--help'];
  if (command.commands.length > 0) return command.commands.map((each) => each.name());
  const [argument] = command.registeredArguments;
  if (argument?.name() === 'file') return undefined;
  if (operands > 0) return [];
  return argument?.name() === 'scaler' ? scalerNames(flags) : (argument?.argChoices ?? []);
}

/** A cluster that is slow or out of reach must not hang the shell, or print into it. */
function scalerNames(flags: ScalerFlags): Promise<string[]> {
  return withCluster(flags, (cluster, namespace) =>
    cluster.list(namespace, AbortSignal.timeout(CLUSTER_TIMEOUT_MS)),
  ).then(
    (scalers) => scalers.map(({ metadata }) => metadata.name),
    () => [],
  );
}
