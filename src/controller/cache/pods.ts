import { matches, parseSelector, requiredLabels, type Requirement } from '../../kube/selector.ts';
import type { WatchCache } from '../../kube/watch/watch-cache.ts';
import type { Selector } from '../../metrics/reading.ts';
import { MultiMap } from './multi-map.ts';
import { deletionCostOf, lifeOf, networkOf, templateOf, type Pod, type PodTemplate, type RawPod } from './pod.ts';
import { specOf, type Scaler } from './scalers.ts';
import type { Watches } from './watches.ts';

export const PODS = { group: '', version: 'v1', plural: 'pods' } as const;

/** Longer than the window and the lag of an ordinary sample. */
const REMOVALS_MS = 600_000;

export interface Removal extends Pick<Pod, 'ownerUid' | 'ownerKind'> {
  readonly timeMs: number;
}

/** The pods that one selector picks in one namespace. */
export interface PodGroup {
  readonly selector: Selector;
  readonly pods: ReadonlyMap<string, Pod>;
  /** When pods that were or had been Ready lately began to drain, and when they went. Oldest first. */
  readonly removals: readonly Removal[];
}

interface Group extends PodGroup {
  readonly namespace: string;
  readonly requirements: readonly Requirement[];
  /** Where the group is indexed: its namespace, and one label that all of its pods have. */
  readonly anchor: string;
  readonly keepsNetwork: boolean;
  readonly pods: Map<string, Pod>;
  readonly removals: Removal[];
  users: number;
  /** Absent while the group may lack pods that were passed over before it existed. */
  loaded?: Promise<void>;
  /** The `groups` of each pod that is in no other, shared among them. */
  alone?: readonly Group[];
  lastTemplate?: { readonly json: string; readonly template: PodTemplate };
}

interface Member extends Pod {
  readonly groups: readonly Group[];
}

/** Watches pods and keeps only those that some scaler's target selects. */
export class Pods {
  private readonly cache: WatchCache<RawPod, Member>;
  private readonly byAnchor = new MultiMap<Group>();
  private readonly byUser = new Map<string, Group>();
  private started = false;

  constructor(watches: Watches) {
    this.cache = watches.open<RawPod, Member>(PODS, {
      fieldSelector: 'status.phase!=Succeeded,status.phase!=Failed',
      trim: (raw, previous) => this.trim(raw, previous),
      onChange: (current, previous) => {
        if (previous) {
          const leaves = current === undefined || (current.state === 'draining' && previous.state !== 'draining');
          for (const group of previous.groups) {
            group.pods.delete(previous.name);
            if (leaves && previous.state !== 'starting') noteRemoval(group.removals, previous);
          }
        }
        if (current) for (const group of current.groups) group.pods.set(current.name, current);
      },
    });
  }

  /** The first list fills every group that is tracked by now. */
  async start(): Promise<void> {
    this.started = true;
    this.cache.start();
    await this.cache.settled();
  }

  /** Keeps the selector's pods on behalf of the scaler, in place of those that it tracked before. */
  async track(scaler: Scaler, selector: string): Promise<PodGroup> {
    const { key: user, namespace } = scaler;
    const keepsNetwork = specOf(scaler)?.metrics.some(({ type }) => type === 'Scrape') ?? false;
    let group = this.byUser.get(user);
    if (group?.selector.text !== selector || group.keepsNetwork !== keepsNetwork) {
      this.release(user);
      group = this.groupFor(namespace, selector, keepsNetwork);
      group.users++;
      this.byUser.set(user, group);
    }
    await this.load(group);
    return group;
  }

  release(user: string): void {
    const group = this.byUser.get(user);
    this.byUser.delete(user);
    if (group === undefined || --group.users > 0) return;
    this.byAnchor.delete(group.anchor, group);
    this.cache.remove(({ groups }) => groups.every(({ users }) => users === 0), group.namespace);
  }

  private load(group: Group): Promise<void> {
    return (group.loaded ??= this.cache.backfill(group.namespace, group.selector.text).catch((error: unknown) => {
      group.loaded = undefined;
      throw error;
    }));
  }

  private groupFor(namespace: string, text: string, keepsNetwork: boolean): Group {
    const requirements = parseSelector(text);
    const matchLabels = requiredLabels(requirements);
    const anchors = anchorsOf(namespace, matchLabels);
    const existing = anchors
      .flatMap((key) => [...this.byAnchor.get(key)])
      .find((group) => group.selector.text === text && group.keepsNetwork === keepsNetwork);
    if (existing) return existing;

    // The rarest label, so that a pod is tried against few selectors even where they all share one.
    const [anchor = namespace] = anchors.slice(1).sort((a, b) => this.byAnchor.get(a).size - this.byAnchor.get(b).size);
    const loaded = this.started ? undefined : Promise.resolve();
    const selector = { text, matchLabels };
    const group: Group = {
      namespace,
      selector,
      requirements,
      anchor,
      keepsNetwork,
      pods: new Map(),
      removals: [],
      users: 0,
      loaded,
    };
    this.byAnchor.add(anchor, group);
    return group;
  }

  private trim(raw: RawPod, previous: Member | undefined): Member | undefined {
    const { namespace, name, resourceVersion, labels = {} } = raw.metadata;
    const groups = anchorsOf(namespace, labels)
      .flatMap((anchor) => [...this.byAnchor.get(anchor)])
      .filter(({ requirements }) => matches(requirements, labels));
    const [first] = groups;
    const life = first && lifeOf(raw, previous);
    if (first === undefined || life === undefined) return undefined;

    const template = templateOf(raw);
    const json = JSON.stringify(template);
    if (first.lastTemplate?.json !== json) first.lastTemplate = { json, template };
    const { ownerUid, ownerKind, resources } = first.lastTemplate.template;
    const { state, cause, createdMs, startedMs, sinceMs, deadlineMs } = life;
    const pod = {
      name,
      resourceVersion,
      ownerUid,
      ownerKind,
      resources,
      state,
      cause,
      createdMs,
      startedMs,
      sinceMs,
      deadlineMs,
      deletionCost: deletionCostOf(raw),
      // Never the filtered array itself, which keeps spare room for 16 more.
      groups: groups.length === 1 ? (first.alone ??= [first]) : groups.slice(),
    };
    // Even an undefined field would cost every other pod a word.
    return groups.some(({ keepsNetwork }) => keepsNetwork) ? { ...pod, network: networkOf(raw) } : pod;
  }
}

function noteRemoval(removals: Removal[], { ownerUid, ownerKind }: Pod): void {
  const nowMs = Date.now();
  removals.push({ timeMs: nowMs, ownerUid, ownerKind });
  const firstKept = removals.findIndex(({ timeMs }) => nowMs - timeMs < REMOVALS_MS);
  removals.splice(0, firstKept);
}

/** The namespace alone comes first. It indexes selectors that require no particular label. */
function anchorsOf(namespace: string, labels: Readonly<Record<string, string>>): string[] {
  return [namespace, ...Object.entries(labels).map(([key, value]) => `${namespace}/${key}=${value}`)];
}
