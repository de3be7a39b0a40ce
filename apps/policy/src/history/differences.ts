import { isDeepStrictEqual } from 'node:util';
import { ANNOTATIONS, type ApiObject, type Difference, isJsonObject } from '@postern/api';

/** Leaves out the fields that identify an object or change with every write. They say nothing about a change. */
function contentOf(object: ApiObject | undefined): object {
  if (!object) return { metadata: { labels: {}, annotations: {} } };
  const { apiVersion, kind, sealed, metadata, ...fields } = object;
  const { name, namespace, uid, resourceVersion, generation, creationTimestamp, managedFields, ...kept } =
    metadata;
  const annotations = Object.entries(kept.annotations ?? {}).filter(
    ([key]) => key !== ANNOTATIONS.lastApplied,
  );
  return { ...fields, metadata: { labels: {}, ...kept, annotations: Object.fromEntries(annotations) } };
}

function pathOf(parent: string, key: string): string {
  if (!parent) return key;
  return /^[A-Za-z]\w*$/.test(key) ? `${parent}.${key}` : `${parent}[${key}]`;
}

function ofLists(path: string, before: unknown[], after: unknown[]): Difference[] {
  const withTexts = (items: unknown[]) => items.map((item) => ({ item, text: JSON.stringify(item) }));
  const [old, now] = [withTexts(before), withTexts(after)];
  const without = (items: typeof old, others: typeof old) => {
    const known = new Set(others.map(({ text }) => text));
    return items.filter(({ text }) => !known.has(text));
  };
  const differences = [
    ...without(old, now).map(({ item }) => ({ path, before: item })),
    ...without(now, old).map(({ item }) => ({ path, after: item })),
  ];
  const isReordered = differences.length === 0 && !isDeepStrictEqual(before, after);
  return isReordered ? [{ path, before, after }] : differences;
}

function between(path: string, before: unknown, after: unknown): Difference[] {
  if (isDeepStrictEqual(before, after)) return [];
  const [oldList, newList] = [before ?? [], after ?? []];
  if (Array.isArray(oldList) && Array.isArray(newList)) return ofLists(path, oldList, newList);
  if (!isJsonObject(before) || !isJsonObject(after)) return [{ path, before, after }];
  const [old, now] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...old.keys(), ...now.keys()])].flatMap((key) =>
    between(pathOf(path, key), old.get(key) ?? undefined, now.get(key) ?? undefined),
  );
}

/** What changed between two states of an object. One is absent for a creation or a deletion. */
export function differencesOf(before: ApiObject | undefined, after: ApiObject | undefined): Difference[] {
  const differences = between('', contentOf(before), contentOf(after));
  if (before?.sealed?.id === after?.sealed?.id) return differences;
  // The log knows that secret values changed, but never what they were.
  const secret = {
    path: '(secret values)',
    before: before?.sealed && '(hidden)',
    after: after?.sealed && '(hidden)',
  };
  return [...differences, secret];
}
