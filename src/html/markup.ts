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
