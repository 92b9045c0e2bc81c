/** Long lists that take little of the heap. Two million cells or points, each an object, would fill a small one. */

export interface List<T> {
  readonly length: number;
  readonly at: (index: number) => T;
}

export function findIndex<T>(list: List<T>, test: (item: T) => boolean): number {
  for (let index = 0; index < list.length; index++) if (test(list.at(index))) return index;
  return -1;
}

export function numbersOf<T>(list: List<T>, numberOf: (item: T, index: number) => number): Float64Array {
  return new Float64Array(list.length).map((_, index) => numberOf(list.at(index), index));
}

const CELLS_PER_BLOCK = 256;

/** Texts with no NUL in them, joined in blocks. Reading them in order is fast. */
export class Cells implements List<string> {
  length = 0;
  readonly #blocks: string[] = [];
  #rest: string[] = [];
  #open = { block: -1, cells: [''] };

  push(cell: string): void {
    this.length++;
    if (this.#rest.push(cell) < CELLS_PER_BLOCK) return;
    this.#blocks.push(this.#rest.join('\0'));
    this.#rest = [];
  }

  at(index: number): string {
    const block = Math.floor(index / CELLS_PER_BLOCK);
    if (block !== this.#open.block) this.#open = { block, cells: this.#blocks[block]?.split('\0') ?? this.#rest };
    return this.#open.cells[index % CELLS_PER_BLOCK] ?? '';
  }
}
