/** One HTML file that holds its own script, styles and data, and that the browser keeps off the network. */
import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { InputError } from '../input-error.ts';
import { messageOf } from '../message-of.ts';

/** HTML that is safe to put in a page. Only `markup` makes it, so a user's text cannot pass for it. */
export class Markup {
  private constructor(readonly source: string) {}

  static fromTemplate(parts: TemplateStringsArray, values: readonly Content[]): Markup {
    return new Markup(String.raw({ raw: parts }, ...values.map(sourceOf)));
  }
}

export type Content = string | number | Markup | readonly Content[];

/** A template tag that escapes each value, for text and for quoted attributes. Nested markup and lists pass through. */
export function markup(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return Markup.fromTemplate(parts, values);
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export interface Page {
  readonly title: string;
  /** Goes inside `<main>`. */
  readonly body: Markup;
  /** What `pageData()` returns in the browser. It travels as JSON. */
  readonly data: unknown;
  /** NAME, for src/html/browser/NAME.page.ts. */
  readonly script: string;
}

export interface Assets {
  readonly js: string;
  readonly css: string;
}

/** Works only in the built program, which has each page's bundles in pages/ beside it. */
export async function writePage(path: string, page: Page): Promise<void> {
  const bundle = (extension: string): Promise<string> =>
    readFile(new URL(`pages/${page.script}.${extension}`, import.meta.url), 'utf8');
  const text = renderPage(page, { js: await bundle('js'), css: await bundle('css') });
  try {
    await writeFile(path, text);
  } catch (error) {
    throw new InputError(`${path} cannot be written: ${messageOf(error)}`);
  }
}

/** The assets go in as they are: esbuild has already escaped any closing tag inside them. */
export function renderPage({ title, body, data }: Omit<Page, 'script'>, { js, css }: Assets): string {
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(js).digest('base64')}'`,
    "style-src 'unsafe-inline'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
${markup`<title>${title}</title>`.source}
<style>${css}</style>
</head>
<body>
<main>
<noscript><p>The charts on this page need JavaScript.</p></noscript>
${body.source}
</main>
<script type="application/json" id="page-data">${JSON.stringify(data ?? null).replaceAll('<', '\\u003c')}</script>
<script>${js}</script>
</body>
</html>
`;
}
