import type { KubeClient } from '../http/client.ts';
import { ApiError, isTransient, TransportError } from '../errors.ts';
import { backoffMs, pause } from '../timing.ts';

/** The least that a cache needs of an object. */
export interface Stored {
  readonly metadata: { readonly name: string; readonly namespace?: string; readonly resourceVersion?: string };
}

export interface ListRequest {
  readonly path: string;
  readonly query: Readonly<Record<string, string | undefined>>;
  readonly signal: AbortSignal;
  /** Gets the list's resourceVersion, with the first page. */
  readonly onBegun?: (resourceVersion: string) => void;
}

interface Page {
  readonly metadata?: { readonly resourceVersion?: string; readonly continue?: string };
  readonly items?: Stored[] | null;
}

/** Small enough that a page of pods is garbage before the collector promotes it. Larger pages raise peak memory. */
const PAGE_SIZE = '100';
const PAGE_TIMEOUT_MS = 30_000;
const MAX_PAGE_FAILURES = 4;
const RETRY = { firstMs: 500, maxMs: 2000 };

/**
 * Reads a list, a page at a time. If it lasts until its resourceVersion is compacted, the remaining pages are of a later
 * one. So it is complete only together with a watch that runs meanwhile.
 */
export async function listPages(
  client: KubeClient,
  request: ListRequest,
  onItem: (raw: Stored) => void,
): Promise<void> {
  const readPage = async (token: string | undefined): Promise<string | undefined> => {
    const query = { ...request.query, limit: PAGE_SIZE, continue: token };
    const { metadata, items } = await client.request<Page>({ ...request, query, timeoutMs: PAGE_TIMEOUT_MS });
    // Taking anything else for an empty list would delete all that is cached.
    if (!metadata?.resourceVersion || !(items === null || Array.isArray(items))) {
      throw new TransportError('malformed', `the reply to GET ${request.path} is not a list`);
    }
    for (const raw of items ?? []) onItem(raw);
    if (token === undefined) request.onBegun?.(metadata.resourceVersion);
    return metadata.continue;
  };
  let next = await readPage(undefined);
  // Over hundreds of pages from a server under strain, starting again at each failure might never end.
  for (let failures = 0; next;) {
    try {
      next = await readPage(next);
      failures = 0;
    } catch (error) {
      if (++failures === MAX_PAGE_FAILURES) throw error;
      if (error instanceof ApiError && error.continueToken) next = error.continueToken;
      else if (isTransient(error)) await pause(backoffMs(RETRY, failures), request.signal);
      else throw error;
    }
  }
}
