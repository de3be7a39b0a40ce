import { omit } from '../../json.js';
import type { ObjectOf } from '../../kind.js';
import type { ApiObject } from '../../object.js';
import { CORE_API, defineKind, eventsOf } from '../../schema/define-kind.js';
import { condition, oneOf, optionalList, struct, texts } from '../../schema/fields.js';
import { annotationFormats } from '../../schema/text-formats.js';
import { AGE } from '../../tables/age.js';
import { dnsLabel } from '../../validation/name-rules.js';
import { ANNOTATIONS, NAME_LABEL } from '../../well-known.js';

export const namespaceFields = {
  spec: struct('How the namespace is cleaned up.', {
    finalizers: texts('What must finish before the namespace is removed. Set by the server.'),
  }).prefault({}),
  status: struct('The state of the namespace. Set by the server.', {
    phase: oneOf(['Active', 'Terminating'], 'Nothing can be created while it is Terminating.').default(
      'Active',
    ),
    conditions: optionalList(condition, 'Details of the state.'),
  }).prefault({}),
};

/** Lets a label selector pick namespaces by name. */
export function withNameLabel<T extends ApiObject>(object: T): T {
  const { metadata } = object;
  const labels = { ...metadata.labels, [NAME_LABEL]: metadata.name };
  return dnsLabel(metadata.name) ? object : { ...object, metadata: { ...metadata, labels } };
}

export const Namespace = defineKind({
  ...CORE_API,
  kind: 'Namespace',
  shortNames: ['ns'],
  namespaced: false,
  hasStatusSubresource: true,
  verbs: ['create', 'delete', 'get', 'list', 'patch', 'update', 'watch'],
  owner: 'policy',
  storage: { type: 'log', events: eventsOf('project', 'terminating') },
  description: 'A scope for names and for access. Every namespace is also a project.',
  nameRule: dnsLabel,
  fields: namespaceFields,
  textFormats: annotationFormats({
    [ANNOTATIONS.displayName]: 'displayLine',
    [ANNOTATIONS.description]: 'displayLines',
  }),
  complete: (namespace) => withNameLabel(namespace),
  columns: [{ name: 'Status', cell: ({ status }) => status.phase }, AGE],
  mergeKeys: { 'status.conditions': 'type' },
  withoutServerFields({ metadata, ...namespace }) {
    const { [ANNOTATIONS.displayName]: displayName, [ANNOTATIONS.description]: description } =
      metadata.annotations ?? {};
    // A project request stores both, even if it names neither.
    const defaults = [
      ...(!displayName || displayName === metadata.name ? [ANNOTATIONS.displayName] : []),
      ...(description ? [] : [ANNOTATIONS.description]),
    ];
    const annotations = omit(metadata.annotations, defaults);
    return { ...namespace, metadata: { ...metadata, annotations }, spec: { finalizers: [] } };
  },
  selectableFields: ['status.phase'],
});
export type Namespace = ObjectOf<typeof Namespace>;
