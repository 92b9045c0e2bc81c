/** `-o`, and the formats that it offers to programs. */
import { Option } from 'commander';

/** The first format is the default. */
export function outputOption(formats: readonly [string, ...string[]]): Option {
  return new Option('-o, --output <format>', 'format of the result').choices(formats).default(formats[0]);
}

/** YAML if `format` says so, and otherwise JSON. Both hold the same data. */
export async function formatData(data: unknown, format: string): Promise<string> {
  const json = `${JSON.stringify(data, null, 2)}\n`;
  if (format !== 'yaml') return json;
  const { dump } = await import('js-yaml');
  return dump(JSON.parse(json), { lineWidth: -1 });
}
