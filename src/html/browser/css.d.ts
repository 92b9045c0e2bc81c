/** esbuild gathers the style sheets that a page's script imports into one file beside its bundle. */
declare module '*.css';
