import type { KubeClient } from '../http/client.ts';
import { TransportError } from '../errors.ts';

/** The least that a cache needs of an object. */
export interface Stored {
  readonly metadata: { readonly name: string; readonly namespace?: string; readonly resourceVersion?: string };
}

export interface ListRequest {
  readonly path: string;
  readonly query: Readonly<Record<string, string | undefined>>;
  readonly signal: AbortSignal;
}

interface Page {
  readonly metadata?: { readonly resourceVersion?: string; readonly continue?: string };
  readonly items?: Stored[] | null;
}

/** Small enough that a page of pods is garbage before the collector promotes it. Larger pages raise peak memory. */
const PAGE_SIZE = '100';
const PAGE_TIMEOUT_MS = 30_000;

/** Reads a consistent list, a page at a time, and returns its resourceVersion. */
export async function listPages(
  client: KubeClient,
  request: ListRequest,
  onItem: (raw: Stored) => void,
): Promise<string> {
  const readPage = async (token: string | undefined): Promise<{ resourceVersion: string; next?: string }> => {
    const query = { ...request.query, limit: PAGE_SIZE, continue: token };
    const { metadata, items } = await client.request<Page>({ ...request, query, timeoutMs: PAGE_TIMEOUT_MS });
    // Taking anything else for an empty list would delete all that is cached.
    if (!metadata?.resourceVersion || !(items === null || Array.isArray(items))) {
      throw new TransportError('malformed', `the reply to GET ${request.path} is not a list`);
    }
    for (const raw of items ?? []) onItem(raw);
    return { resourceVersion: metadata.resourceVersion, next: metadata.continue };
  };
  let page = await readPage(undefined);
  while (page.next) page = await readPage(page.next);
  return page.resourceVersion;
}
