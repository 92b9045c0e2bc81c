#!/usr/bin/env node
import { basename } from 'node:path';
import { COMPLETE } from './completion.ts';
import { run } from './program.ts';

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});
process.stderr.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// kubectl completes a plugin's words by running a program of this name.
const [, path = '', ...args] = process.argv;
process.exitCode = await run(basename(path) === 'kubectl_complete-depas' ? [COMPLETE, ...args] : args, process);
