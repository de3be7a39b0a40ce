import type { Kind } from '../kind.js';
import { LIMITS } from '../limits.js';
import type { ObjectMeta } from '../object.js';
import type { FieldError } from '../status.js';
import {
  checkAll,
  checkName,
  checkNames,
  errorIf,
  forbiddenField,
  required,
  tooLong,
} from './field-errors.js';
import { dnsLabel, dnsSubdomain, labelValue, qualifiedName, type NameRule } from './name-rules.js';

type Texts = Record<string, string>;

export function checkMetadata(kind: Kind, metadata: ObjectMeta, previous?: ObjectMeta): FieldError[] {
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
    ...checkAnnotations(annotations, previous?.annotations),
    ...checkNames('metadata.finalizers', finalizers, qualifiedName),
    ...errorIf(
      ownerReferences.filter((owner) => owner.controller).length > 1,
      forbiddenField('metadata.ownerReferences', 'only one reference can have controller set to true'),
    ),
  ];
}

export function checkLabels(field: string, labels: Texts): FieldError[] {
  return checkAll(Object.keys(labels), (key) => [
    ...checkName(field, key, qualifiedName),
    ...checkName(field, labels[key], labelValue),
  ]);
}

const annotationKey: NameRule = (name) => qualifiedName(name.toLowerCase());

function checkAnnotations(annotations: Texts, previous: Texts = {}): FieldError[] {
  const field = 'metadata.annotations';
  const bytes = bytesOf(annotations);
  return [
    ...checkAll(Object.keys(annotations), (key) => checkName(field, key, annotationKey)),
    // Masking its control characters can take a stored object past the limit.
    ...errorIf(
      bytes > LIMITS.annotationBytes && bytes > bytesOf(previous),
      tooLong(field, LIMITS.annotationBytes),
    ),
  ];
}

function bytesOf(texts: Texts): number {
  return Object.keys(texts).reduce((sum, key) => sum + key.length + Buffer.byteLength(texts[key] ?? ''), 0);
}
