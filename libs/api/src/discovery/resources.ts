import type { Kind, Verb } from '../kind.js';

interface Subresource {
  name: string;
  /** What it returns. The group and the version are set if they are not the resource's own. */
  response: { group?: string; version?: string; kind: string };
  verbs: readonly Verb[];
}

export const STATUS_VERBS: readonly Verb[] = ['get'];

/** The resources of one group version, each with its subresources. */
export function resourcesOf(kinds: readonly Kind[]): { kind: Kind; subresources: Subresource[] }[] {
  return kinds
    .filter(({ subresourceOf }) => !subresourceOf)
    .map((kind) => ({ kind, subresources: [...statusOf(kind), ...postedTo(kind, kinds)] }));
}

function statusOf({ hasStatusSubresource, kind }: Kind): Subresource[] {
  return hasStatusSubresource ? [{ name: 'status', response: { kind }, verbs: STATUS_VERBS }] : [];
}

function postedTo(parent: Kind, kinds: readonly Kind[]): Subresource[] {
  return kinds.flatMap(({ subresourceOf, group, version, kind, verbs }) =>
    subresourceOf?.parent === parent
      ? { name: subresourceOf.name, response: { group, version, kind }, verbs }
      : [],
  );
}
