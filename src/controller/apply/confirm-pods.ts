/**
 * A watch can be silent for half a minute before that shows. Pods that began to serve or to fail meanwhile make the
 * work look smaller than it is, which a long down window rides out and a short one does not.
 */
import { listPages } from '../../kube/watch/list-pages.ts';
import { resourcePath } from '../../kube/resource.ts';
import { lifeOf, type RawPod } from '../cache/pod.ts';
import { PODS } from '../cache/pods.ts';
import type { Context } from '../context.ts';
import type { Snapshot } from '../decide/decide.ts';

const SAFE_WINDOW_SECONDS = 60;

/** Whether the pods that the decision saw can bear a shrink. A list that fails is no confirmation. */
export async function confirmPods(
  { client }: Context,
  namespace: string,
  { spec, target }: Snapshot,
): Promise<boolean> {
  if (spec.behavior.scaleDown.stabilizationWindowSeconds >= SAFE_WINDOW_SECONDS) return true;
  const { selector } = target.group;
  const pods = new Map(target.selected.map((pod) => [pod.name, pod]));
  const path = resourcePath(PODS, namespace);
  const signal = AbortSignal.timeout(spec.periodSeconds * 1000);
  let agrees = true;
  const compare = (raw: RawPod): void => {
    const cached = pods.get(raw.metadata.name);
    const life = lifeOf(raw, cached);
    if (life && life.state !== cached?.state) agrees = false;
  };
  return listPages(client, { path, query: { labelSelector: selector.text }, signal }, (raw) =>
    compare(raw as RawPod),
  ).then(
    () => agrees,
    () => false,
  );
}
