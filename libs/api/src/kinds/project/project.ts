import { own } from '../../json.js';
import { apiVersionOf, typeMetaOf, type ObjectOf } from '../../kind.js';
import type { ApiObject, ObjectMeta } from '../../object.js';
import { defineKind } from '../../schema/define-kind.js';
import { optionalText } from '../../schema/fields.js';
import type { FieldError } from '../../status.js';
import { checkAll, invalidValue } from '../../validation/field-errors.js';
import { projectName } from '../../validation/name-rules.js';
import { ANNOTATIONS } from '../../well-known.js';
import { Namespace, namespaceFields, withNameLabel } from '../core/namespace.js';

const PROJECTS = {
  group: 'project.openshift.io',
  version: 'v1',
  namespaced: false,
  owner: 'policy',
  nameRule: projectName,
} as const;
const EDITABLE: readonly string[] = [ANNOTATIONS.displayName, ANNOTATIONS.description];

export const Project = defineKind({
  ...PROJECTS,
  kind: 'Project',
  verbs: Namespace.verbs,
  storage: {
    type: 'converted',
    stored: Namespace,
    fromStored: (namespace) => toProject(namespace as Namespace),
    toStored: (project, previous) => toNamespace(project, previous as Namespace | undefined),
  },
  description: 'A namespace as its members see it. A list holds only the projects that the caller may see.',
  fields: namespaceFields,
  textFormats: Namespace.textFormats,
  complete: (project) => withNameLabel(project),
  validate: ({ metadata }, previous) => (previous ? checkOnlyTextsChange(metadata, previous.metadata) : []),
  columns: [
    { name: 'Display Name', cell: ({ metadata }) => displayNameOf(metadata) },
    { name: 'Status', cell: ({ status }) => status.phase },
  ],
  mergeKeys: Namespace.mergeKeys,
  updatableFields: EDITABLE.map((key) => ['metadata', 'annotations', key]),
  selectableFields: Namespace.selectableFields,
});
export type Project = ObjectOf<typeof Project>;

export const ProjectRequest = defineKind({
  ...PROJECTS,
  kind: 'ProjectRequest',
  verbs: ['create', 'list'],
  storage: { type: 'computed' },
  description: 'Asks for a new project, whose admin the caller becomes.',
  fields: {
    displayName: optionalText('A name for people. It defaults to the name.'),
    description: optionalText('What the project is for.'),
  },
  textFormats: { displayName: 'displayLine', description: 'displayLines' },
});
export type ProjectRequest = ObjectOf<typeof ProjectRequest>;

function displayNameOf({ name, annotations }: ObjectMeta): string {
  return annotations?.[ANNOTATIONS.displayName] || name;
}

function toProject(namespace: Namespace): Namespace {
  const { metadata } = namespace;
  const annotations = { ...metadata.annotations, [ANNOTATIONS.displayName]: displayNameOf(metadata) };
  return {
    ...namespace,
    apiVersion: apiVersionOf(PROJECTS),
    kind: 'Project',
    metadata: { ...metadata, annotations },
  };
}

/** An update takes only the annotations from the project, so that its admin cannot reach the rest of the namespace. */
function toNamespace(project: Namespace, previous?: Namespace): ApiObject {
  if (!previous) return { ...project, ...typeMetaOf(Namespace) };
  const { uid, resourceVersion, annotations: sent = {} } = project.metadata;
  const { annotations: stored = {}, ...metadata } = previous.metadata;
  // If the default display name is sent back unchanged, it is not stored.
  const displayName = (sent[ANNOTATIONS.displayName] === displayNameOf(previous.metadata) ? stored : sent)[
    ANNOTATIONS.displayName
  ];
  const annotations = Object.entries({ ...sent, [ANNOTATIONS.displayName]: displayName }).filter(
    (entry): entry is [string, string] => entry[1] !== undefined,
  );
  return {
    ...previous,
    metadata: {
      ...metadata,
      uid,
      resourceVersion,
      ...(annotations.length > 0 && { annotations: Object.fromEntries(annotations) }),
    },
  };
}

function checkOnlyTextsChange(metadata: ObjectMeta, previous: ObjectMeta): FieldError[] {
  return (['annotations', 'labels'] as const).flatMap((field) => {
    const keys = new Set([...Object.keys(previous[field] ?? {}), ...Object.keys(metadata[field] ?? {})]);
    return checkAll([...keys], (key) => {
      const value = own(metadata[field], key);
      if (value === own(previous[field], key) || (field === 'annotations' && EDITABLE.includes(key)))
        return [];
      return [
        invalidValue(`metadata.${field}[${key}]`, value, 'field is immutable, try updating the namespace'),
      ];
    });
  });
}
