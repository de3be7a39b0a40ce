import { pinnedName, type Kind, type TableOptions, type Verb } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import type { ResourceAttributes } from '@postern/rbac';

/** What a URL names. Whether there is such a kind is not known yet, because 403 comes before 404. */
export interface Target {
  verb: Verb;
  group: string;
  version: string;
  resource: string;
  subresource?: string;
  namespace?: string;
  name?: string;
}

export interface ListOptions {
  labelSelector?: string;
  fieldSelector?: string;
}

export interface Paging {
  limit?: number;
  /** A page also ends with the object that reaches this size. */
  maxBytes?: number;
  continue?: string;
  /** The position in the log that the list is to show. */
  exactVersion?: number;
  minimumVersion?: number;
}

/** What a write carries. Its body may be `JsonText`. */
export interface Content extends Pick<
  ResourceCommand,
  'body' | 'duplicateFields' | 'fieldManager' | 'force' | 'dryRun' | 'fieldValidation' | 'preconditions'
> {
  deleteOptions?: ResourceCommand['deleteOptions'];
  patchType?: ResourceCommand['patchType'] | 'apply';
}

/** What is wanted in place of whole objects. */
export type Conversion =
  | ({ kind: 'Table' } & Required<Pick<TableOptions, 'version' | 'includeObject'>>)
  | { kind: 'PartialObjectMetadata'; version: 'v1' | 'v1beta1' };

/** A request about a resource, from any transport. */
export interface ApiRequest extends Target, ListOptions, Paging {
  conversion?: Conversion;
  /** A function, so that a denied request does not learn of errors in its body. */
  content?: () => Content;
}

export function targetFor({ group, version, plural }: Kind, verb: Verb): Target {
  return { verb, group, version, resource: plural };
}

/** The attributes by which a request is authorized. */
export function attributesOf(request: Target & ListOptions): ResourceAttributes {
  const { verb, group, resource, subresource, name, namespace, fieldSelector } = request;
  const isSelection = (verb === 'list' || verb === 'watch') && name === undefined && !!fieldSelector;
  return {
    verb,
    group,
    resource,
    subresource,
    name: isSelection ? pinnedName(fieldSelector) : name,
    // A project's own bindings govern the project itself.
    namespace: namespace ?? (namesProject(request) ? name : undefined),
  };
}

function namesProject({ group, resource }: Target): boolean {
  return group === ''
    ? resource === 'namespaces'
    : group === 'project.openshift.io' && resource === 'projects';
}
