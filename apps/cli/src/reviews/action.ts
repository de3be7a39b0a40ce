import { doubtsAbout, type Kind, KINDS, Namespace, storedKindOf } from '@postern/api';
import { CommandError } from '../command-error.js';
import { warn } from '../terminal/print.js';

export interface ActionArguments {
  verb: string;
  resource: string;
  name?: string;
}

export interface ActionOptions {
  subresource?: string;
  allNamespaces?: boolean;
}

interface ResourceAttributes {
  verb: string;
  group: string;
  resource: string;
  subresource?: string;
  name?: string;
  namespace?: string;
}

/** The `spec` of a review. */
export type Action =
  { resourceAttributes: ResourceAttributes } | { nonResourceAttributes: { verb: string; path: string } };

interface Target {
  /** Unset for a resource that Postern does not know. Rules can still name it. */
  kind?: Kind;
  group: string;
  resource: string;
  name?: string;
}

const isInGroup = ({ group, version }: Kind, given: string) =>
  [`${group}.`, `${version}.${group}.`].some((full) => full.startsWith(`${given}.`));

/** Reads `type[.group][/name]` as kubectl does: by plural, singular or short name, and by a group's prefix. */
export function parseTarget(text: string, separateName?: string): Target {
  const [, type = '', group = '', name] = /^([^./]*)(?:\.([^/]*))?(?:\/(.*))?$/s.exec(text) ?? [];
  if (!type || name === '') throw new CommandError(`"${text}" is not of the form resource[.group][/name]`);
  if (name !== undefined && separateName !== undefined)
    throw new CommandError(`"${text}" already has a name`);
  const named = KINDS.filter(
    ({ plural, kind, shortNames = [], subresourceOf }) =>
      !subresourceOf && [plural, kind.toLowerCase(), ...shortNames].includes(type.toLowerCase()),
  );
  const kind = named.find((each) => !group || isInGroup(each, group));
  return { kind, group: kind?.group ?? group, resource: kind?.plural ?? type, name: name ?? separateName };
}

export function actionOf(
  { verb, resource: text, name: separateName }: ActionArguments,
  options: ActionOptions,
  project: string,
): Action {
  const { subresource, allNamespaces } = options;
  if (text.startsWith('/')) {
    if (subresource ?? separateName) throw new CommandError('a path has no name and no subresource');
    return { nonResourceAttributes: { verb, path: text } };
  }
  const target = parseTarget(text, separateName);
  const { group, resource, name } = target;
  doubtsAbout({ verb, group, resource }).forEach(warn);
  const namespace = allNamespaces ? undefined : projectOf(target, project);
  return { resourceAttributes: { verb, group, resource, subresource, name, namespace } };
}

/** The project in which a real request would be authorized. */
function projectOf({ kind, name }: Target, current: string): string | undefined {
  if (!kind || kind.namespaced) return current;
  return storedKindOf(kind) === Namespace ? name : undefined;
}

/** Such as `get secrets "db" in project "shop"`. */
export function describeAction(action: Action): string {
  if ('nonResourceAttributes' in action)
    return `${action.nonResourceAttributes.verb} ${action.nonResourceAttributes.path}`;
  const { verb, group, resource, subresource, name, namespace } = action.resourceAttributes;
  const what = resource + (group && `.${group}`) + (subresource ? `/${subresource}` : '');
  return `${verb} ${what}${name ? ` "${name}"` : ''} ${namespace ? `in project "${namespace}"` : 'cluster-wide'}`;
}
