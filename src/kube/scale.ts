import type { V1Scale } from '@kubernetes/client-node';
import type { KubeClient, Priority } from './http/client.ts';
import { Abandoned, ApiError, hasStatus, isTransient, TransportError } from './errors.ts';
import { resourcePath, type Resource } from './resource.ts';
import { backoffMs, pause } from './timing.ts';

export interface Scale {
  readonly uid: string;
  /** The parent's, so it also moves when only the status does. */
  readonly resourceVersion: string;
  readonly replicas: number;
  readonly statusReplicas: number;
  /** In query syntax. Empty if the kind has none. */
  readonly selector: string;
}

export interface ScaleWrite {
  readonly resource: Resource;
  readonly namespace: string;
  readonly name: string;
  readonly uid: string;
  readonly resourceVersion: string;
  readonly from: number;
  readonly to: number;
  /** Asked just before each attempt leaves. */
  readonly stillValid: () => boolean;
}

export type ScaleOutcome =
  | { readonly kind: 'applied'; readonly resourceVersion: string }
  | { readonly kind: 'dropped'; readonly why: 'TargetChanged' | 'NoLongerValid' }
  | { readonly kind: 'failed'; readonly error: unknown };

type Client = Pick<KubeClient, 'request'>;

const MAX_FAILURES = 6;
const RETRY = { firstMs: 50, maxMs: 1000 };

export async function readScale(
  client: Client,
  resource: Resource,
  namespace: string,
  name: string,
  priority: Priority = 'normal',
): Promise<Scale> {
  const path = resourcePath(resource, namespace, name, 'scale');
  return scaleOf(await client.request<V1Scale>({ path, priority }), path);
}

function scaleOf({ metadata, spec, status }: V1Scale, path: string): Scale {
  // A count of 0 is left out, so only the metadata tells a Scale from any other object.
  const replicas = spec?.replicas ?? 0;
  if (!metadata?.uid || !metadata.resourceVersion || !Number.isInteger(replicas) || replicas < 0) {
    throw new TransportError('malformed', `the reply from ${path} is not a Scale`);
  }
  const { uid, resourceVersion } = metadata;
  return { uid, resourceVersion, replicas, statusReplicas: status?.replicas ?? 0, selector: status?.selector ?? '' };
}

/**
 * Changes the count from `from` to `to` at most once, and only while the target has the same UID and count.
 *
 * After a conflict the write is repeated on the new resourceVersion. After an unknown outcome it is repeated only on
 * the same one, on which at most one write can succeed: a target that has moved on and shows `from` may have been
 * scaled by us and scaled back by someone else.
 */
export async function writeScale(client: Client, write: ScaleWrite): Promise<ScaleOutcome> {
  // The server would take a write without these as unconditional.
  if (!write.uid || !write.resourceVersion) {
    return { kind: 'failed', error: new RangeError('a scale write needs the UID and resourceVersion of its target') };
  }
  let { resourceVersion } = write;
  let unanswered: unknown;
  for (let failures = 0; ; failures++) {
    let writing = false;
    try {
      if (failures > 0) {
        const scale = await readScale(client, write.resource, write.namespace, write.name, 'high');
        const outcome = outcomeOf(scale, { ...write, resourceVersion }, unanswered);
        if (outcome !== undefined) return outcome;
        resourceVersion = scale.resourceVersion;
      }
      writing = true;
      return { kind: 'applied', resourceVersion: await put(client, { ...write, resourceVersion }) };
    } catch (error) {
      if (error instanceof Abandoned) return { kind: 'dropped', why: 'NoLongerValid' };
      if (hasStatus(error, 404)) return { kind: 'dropped', why: 'TargetChanged' };
      if (writing && mayHaveLanded(error)) unanswered = error;
      if (!isTransient(error) || failures + 1 === MAX_FAILURES) return { kind: 'failed', error };
      // One conflict is routine, since every update of the target's status causes one.
      if (failures > 0 || !hasStatus(error, 409)) await pause(backoffMs(RETRY, failures + 1));
    }
  }
}

/** Undefined if the write may be tried again. `unanswered` is the error of an attempt that may have landed. */
function outcomeOf(scale: Scale, write: ScaleWrite, unanswered: unknown): ScaleOutcome | undefined {
  const { uid, replicas, resourceVersion } = scale;
  const inDoubt = unanswered !== undefined && resourceVersion !== write.resourceVersion;
  if (uid === write.uid && replicas === write.to && inDoubt) return { kind: 'applied', resourceVersion };
  if (uid !== write.uid || replicas !== write.from) return { kind: 'dropped', why: 'TargetChanged' };
  return inDoubt ? { kind: 'failed', error: unanswered } : undefined;
}

async function put(client: Client, write: ScaleWrite): Promise<string> {
  const { resource, namespace, name, uid, resourceVersion, to } = write;
  const path = resourcePath(resource, namespace, name, 'scale');
  const metadata = { namespace, name, uid, resourceVersion };
  const body = { apiVersion: 'autoscaling/v1', kind: 'Scale', metadata, spec: { replicas: to } };
  const guard = (): boolean => write.stillValid();
  const reply = await client.request<V1Scale>({ method: 'PUT', path, body, priority: 'high', guard });
  return scaleOf(reply, path).resourceVersion;
}

function mayHaveLanded(error: unknown): boolean {
  return error instanceof TransportError ? error.sent : error instanceof ApiError && error.status >= 500;
}
