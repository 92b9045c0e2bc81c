/** The user's input is wrong. The message names the cause and the cure, and the program exits with status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
