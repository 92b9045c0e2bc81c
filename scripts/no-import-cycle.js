/** An ESLint rule. Unlike eslint-plugin-import's, it also follows imports of types, which tangle a design as much. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const imports = new Map();

function importsIn(text, file) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => /^\..*\.ts$/.test(fileName))
    .map(({ fileName, pos }) => ({ target: resolve(dirname(file), fileName), pos }));
}

/** The files on a way from `file` to `goal`, if there is one. */
function pathTo(goal, file, seen) {
  if (file === goal) return [file];
  if (seen.has(file) || !existsSync(file)) return undefined;
  seen.add(file);
  if (!imports.has(file)) imports.set(file, importsIn(readFileSync(file, 'utf8'), file));
  for (const { target } of imports.get(file)) {
    const rest = pathTo(goal, target, seen);
    if (rest) return [file, ...rest];
  }
  return undefined;
}

export const noImportCycle = {
  create: ({ filename, sourceCode, cwd, report }) => ({
    Program() {
      imports.set(filename, importsIn(sourceCode.text, filename));
      for (const { target, pos } of imports.get(filename)) {
        const cycle = pathTo(filename, target, new Set())?.map((file) => relative(cwd, file));
        if (cycle) report({ loc: sourceCode.getLocFromIndex(pos), message: `Import cycle: ${cycle.join(' → ')}` });
      }
    },
  }),
};
