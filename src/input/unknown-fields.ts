/** Finds the fields that a schema lacks, and what their writer may have meant. */
import * as z from 'zod';
import type { FieldProblem, Path } from './place.ts';

/** What to write in place of a field, by its name. */
export type Hints = Readonly<Record<string, string>>;

/** The part of JSON Schema that says which fields there are. */
interface Shape {
  readonly properties?: Readonly<Record<string, Shape>>;
  readonly additionalProperties?: unknown;
  readonly items?: Shape;
  /** The options of a union, told apart by their `type`. */
  readonly oneOf?: readonly Shape[];
  readonly const?: unknown;
}

const MAX_FOUND = 10;
const shapes = new WeakMap<z.ZodType, Shape>();

export function unknownFields(schema: z.ZodType, value: unknown, path: Path, hints: Hints): FieldProblem[] {
  const root = shapes.get(schema) ?? (z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }) as Shape);
  shapes.set(schema, root);
  const problems: FieldProblem[] = [];
  for (const { parent, key, known } of strays(root, value, path)) {
    const advice = Object.hasOwn(hints, key) ? hints[key] : guess(key, known, homesOf(key, root, path));
    problems.push({ path: [...parent, key], message: `there is no such field. ${advice}` });
    if (problems.length === MAX_FOUND) break;
  }
  return problems;
}

function* strays(shape: Shape, value: unknown, path: Path): Generator<{ parent: Path; key: string; known: string[] }> {
  if (typeof value !== 'object' || value === null) return;
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield* strays(shape.items ?? {}, item, [...path, index]);
    return;
  }
  const chosen = shape.oneOf?.find((option) => 'type' in value && option.properties?.type?.const === value.type);
  const { properties, additionalProperties } = chosen ?? shape;
  if (properties === undefined) return;
  for (const [key, child] of Object.entries(value)) {
    if (Object.hasOwn(properties, key)) yield* strays(properties[key] ?? {}, child, [...path, key]);
    else if (additionalProperties === undefined) yield { parent: path, key, known: Object.keys(properties) };
  }
}

/** The places that do have a field of this name. */
function homesOf(key: string, shape: Shape, path: Path): string[] {
  const { properties = {}, items, oneOf = [] } = shape;
  return [
    ...(Object.hasOwn(properties, key) ? [path.join('.')] : []),
    ...Object.entries(properties).flatMap(([name, child]) => homesOf(key, child, [...path, name])),
    ...[items ?? [], oneOf].flat().flatMap((child) => homesOf(key, child, path)),
  ];
}

/** Enough for a field that every type of metric has. */
const MOST_PLACES = 6;

function guess(key: string, known: readonly string[], homes: readonly string[]): string {
  const typed = key.slice(0, 100).toLowerCase();
  const [nearest] = known
    .map((name) => ({ name, edits: distance(typed, name.toLowerCase()) }))
    // `period` for `periodSeconds` is as likely as a slip of the finger.
    .filter(({ name, edits }) => edits <= name.length / 3 || (typed.length > 2 && name.toLowerCase().startsWith(typed)))
    .sort((one, other) => one.edits - other.edits);
  const places = [...new Set(homes)].map((home) => (home === '' ? 'at the top' : `under ${home}`));
  if (places.length > 0 && nearest?.edits !== 0) return `It belongs ${places.slice(0, MOST_PLACES).join(' or ')}`;
  return nearest === undefined ? `The fields here are ${known.join(', ')}` : `Write ${nearest.name}`;
}

/** The fewest letters to add, drop, change or swap with a neighbour, to get from one word to the other. */
function distance(from: string, to: string): number {
  const rows: number[][] = [];
  const at = (i: number, j: number): number => (i < 0 || j < 0 ? Math.max(i, j) + 1 : (rows[i]?.[j] ?? 0));
  for (let i = 0; i < from.length; i++) {
    const row: number[] = (rows[i] = []);
    for (let j = 0; j < to.length; j++) {
      const swap = from[i] === to[j - 1] && from[i - 1] === to[j] ? at(i - 2, j - 2) + 1 : Infinity;
      row[j] = Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + Number(from[i] !== to[j]), swap);
    }
  }
  return at(from.length - 1, to.length - 1);
}
