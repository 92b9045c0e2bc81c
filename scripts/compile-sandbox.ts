/** Compiles every program of the sandbox ahead of its first use. */
import { compileAll } from '../sandbox/compile.ts';

await compileAll();
