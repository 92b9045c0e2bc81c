import type { ObjectMetadata } from '../input/object.ts';

type Texts = Readonly<Record<string, string>>;

export interface Metadata {
  readonly name: string;
  readonly namespace?: string;
  readonly labels?: Texts;
  readonly annotations?: Texts;
}

/** A tool that finds its mark on an object that it did not make may delete it. */
const OWNER_MARKS = [
  /^app\.kubernetes\.io\/managed-by$/,
  // Before version 3, Argo CD prunes by this label unless told otherwise.
  /^app\.kubernetes\.io\/instance$/,
  /^argocd\.argoproj\.io\/(tracking-id|instance)$/,
  /^meta\.helm\.sh\//,
  /^(kustomize|helm)\.toolkit\.fluxcd\.io\/name/,
  /^applyset\.kubernetes\.io\//,
  /^config\.k8s\.io\/owning-inventory$/,
  /^kapp\.k14s\.io\/(app|association|identity|original(-diff-md5)?)$/,
  /^objectset\.rio\.cattle\.io\//,
];
/** Notes of kubectl's, and settings of the old autoscaler's. */
const SPENT =
  /^kubectl\.kubernetes\.io\/last-applied-configuration$|^(autoscaling\.alpha\.kubernetes\.io|\w+\.keda\.sh)\//;

export function convertMetadata(
  { name, namespace, labels, annotations, ownerReferences }: ObjectMetadata,
  notes: string[],
): Metadata {
  const keys = [...Object.keys(labels), ...Object.keys(annotations)];
  const marks = keys.filter(isOwnerMark);
  if (marks.length > 0) {
    notes.push(
      `The marks of the tool that manages it are left out (${marks.join(', ')}). Replace it in that tool's source.`,
    );
  }
  for (const { kind } of ownerReferences) {
    notes.push(`It has an owner, of kind ${kind}, which may create it again. Turn autoscaling off there.`);
  }
  return { name, namespace: namespace || undefined, labels: kept(labels), annotations: kept(annotations) };
}

function kept(texts: Texts): Texts | undefined {
  const entries = Object.entries(texts).filter(([key]) => !SPENT.test(key) && !isOwnerMark(key));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function isOwnerMark(key: string): boolean {
  return OWNER_MARKS.some((mark) => mark.test(key));
}
