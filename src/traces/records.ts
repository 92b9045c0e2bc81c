/** Tables in JSON, as SQL clients, Splunk, New Relic, Elasticsearch and InfluxDB write them. */
import { namesTime } from './choose-time.ts';
import { textOf } from './points.ts';
import { SAMPLE_ROWS, type Row, type Table } from './rows.ts';
import { timeKindOf } from './time-column.ts';

export type JsonRecord = Readonly<Record<string, unknown>>;

export function isRecord(value: unknown): value is JsonRecord {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Each list of flat records with a time, and each list of rows beside its `columns`. */
export function* tablesIn(value: unknown): Generator<Table> {
  if (typeof value !== 'object' || value === null) return;
  if (isRecord(value) && Array.isArray(value.columns) && Array.isArray(value.values)) {
    yield tableOf(value.columns.map(textOf), value.values, (row) => (Array.isArray(row) ? row : []));
  } else if (Array.isArray(value) && isTimed(value[0])) {
    const headings = [...new Set(value.slice(0, SAMPLE_ROWS).flatMap((record) => [...fieldsOf(record).keys()]))];
    yield tableOf(headings, value, (record) => {
      const fields = fieldsOf(record);
      return headings.map((heading) => fields.get(heading));
    });
  } else if (!Array.isArray(value) || isRecord(value[0])) {
    for (const inner of Object.values(value)) yield* tablesIn(inner);
  }
}

/** A record that holds a list of others wraps the data. */
function isTimed(record: unknown): boolean {
  const fields = [...fieldsOf(record)];
  if (fields.some(([, field]) => Array.isArray(field) && typeof field[0] === 'object')) return false;
  return fields.some(([key, field]) => {
    const kind = timeKindOf(textOf(field));
    return kind === 'date' || kind === 'epoch' || (kind !== undefined && namesTime(key));
  });
}

/** Those of inner objects too, with names such as `latency.p95`. */
function fieldsOf(record: unknown, prefix = '', fields = new Map<string, unknown>()): Map<string, unknown> {
  for (const [key, value] of isRecord(record) ? Object.entries(record) : []) {
    if (isRecord(value)) fieldsOf(value, `${prefix}${key}.`, fields);
    else fields.set(prefix + key, value);
  }
  return fields;
}

function tableOf(headings: string[], records: readonly unknown[], cellsOf: (record: unknown) => unknown[]): Table {
  const rowOf = (record: unknown, index: number): Row => ({
    line: index + 1,
    cells: cellsOf(record).map((cell) => textOf(cell).replaceAll('\0', ' ').trim()),
  });
  return {
    sample: [{ line: 0, cells: headings }, ...records.slice(0, SAMPLE_ROWS).map(rowOf)],
    forEachRow: (_, visit) => records.forEach((record, index) => visit(rowOf(record, index))),
    rowWord: 'record',
    commaIsLikely: false,
  };
}
