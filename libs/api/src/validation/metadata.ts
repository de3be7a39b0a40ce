import type { Kind } from '../kind.js';
import { LIMITS } from '../limits.js';
import type { ObjectMeta } from '../object.js';
import type { FieldError } from '../status.js';
import { checkName, checkNames, errorIf, forbiddenField, required, tooLong } from './field-errors.js';
import { dnsLabel, dnsSubdomain, labelValue, qualifiedName } from './name-rules.js';

export function checkMetadata(kind: Kind, metadata: ObjectMeta): FieldError[] {
  const { nameRule = dnsSubdomain } = kind;
  if (nameRule === 'nameless') return [];
  const { name, namespace, labels = {}, annotations = {}, finalizers = [], ownerReferences = [] } = metadata;
  return [
    ...(name
      ? checkName('metadata.name', name, nameRule)
      : [required('metadata.name', 'name or generateName is required')]),
    ...errorIf(kind.namespaced && !namespace, required('metadata.namespace')),
    ...checkName('metadata.namespace', namespace, dnsLabel),
    ...checkLabels('metadata.labels', labels),
    ...checkAnnotations(annotations),
    ...checkNames('metadata.finalizers', finalizers, qualifiedName),
    ...errorIf(
      ownerReferences.filter((owner) => owner.controller).length > 1,
      forbiddenField('metadata.ownerReferences', 'only one reference can have controller set to true'),
    ),
  ];
}

export function checkLabels(field: string, labels: Record<string, string>): FieldError[] {
  return Object.entries(labels).flatMap(([key, value]) => [
    ...checkName(field, key, qualifiedName),
    ...checkName(field, value, labelValue),
  ]);
}

function checkAnnotations(annotations: Record<string, string>): FieldError[] {
  const field = 'metadata.annotations';
  const entries = Object.entries(annotations);
  const bytes = entries.reduce((sum, [key, value]) => sum + key.length + Buffer.byteLength(value), 0);
  return [
    ...entries.flatMap(([key]) => checkName(field, key, (name) => qualifiedName(name.toLowerCase()))),
    ...errorIf(bytes > LIMITS.annotationBytes, tooLong(field, LIMITS.annotationBytes)),
  ];
}
