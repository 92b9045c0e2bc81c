import './page.css';

/** The `data` that the page was written with. */
export function pageData(): unknown {
  return JSON.parse(byId('page-data', HTMLScriptElement).text);
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element = document.getElementById(id);
  if (element instanceof kind) return element;
  throw new Error(`The page has no ${kind.name} with the id "${id}".`);
}
