import { isJsonObject, isSameJson } from '@postern/api';
import type { Manifest } from '@postern/clusters';
import type { ClusterObject } from './cluster-object.js';

type Wanted = Manifest['object'];

/** What the API server adds to an admission policy. */
const DEFAULTS = new Map([
  ['matchPolicy', 'Equivalent'],
  ['scope', '*'],
]);

/** Without what is empty or a default, which the API server adds or leaves out. */
function essenceOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.length > 0 ? value.map(essenceOf) : undefined;
  if (!isJsonObject(value)) return value ?? undefined;
  const entries = Object.entries(value)
    .map(([field, inner]) => [field, essenceOf(inner)] as const)
    .filter(([field, inner]) => inner !== undefined && inner !== DEFAULTS.get(field));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The fields that Postern decides. With an aggregation rule, the cluster would fill in other rules. */
function contentOf({ apiVersion, kind, metadata, ...content }: Wanted): Record<string, unknown> {
  return { aggregationRule: undefined, ...content };
}

/** The fields in which an object is not as wanted. Others' labels and annotations are no difference. */
export function differences(wanted: Wanted, found: ClusterObject): string[] {
  const fields = Object.entries(contentOf(wanted))
    .filter(([field, value]) => !isSameJson(essenceOf(value), essenceOf(found[field])))
    .map(([field]) => field);
  const labels = Object.entries(wanted.metadata.labels ?? {});
  const hasLabels = labels.every(([key, value]) => found.metadata.labels?.[key] === value);
  return hasLabels ? fields : [...fields, 'labels'];
}

/** The found object as it should be. It keeps its `resourceVersion`, so it replaces only that version. */
export function corrected(wanted: Wanted, found: ClusterObject): object {
  const { apiVersion, kind } = wanted;
  const metadata = { ...found.metadata, labels: { ...found.metadata.labels, ...wanted.metadata.labels } };
  return { ...found, apiVersion, kind, metadata, ...contentOf(wanted) };
}
