/** The one write path of roles and bindings, for real writes and for a what-if. */
import { ClusterRole } from '@postern/api';
import { reaggregate, withAggregatedRules } from './aggregation.js';
import type { Edits } from './edits.js';
import { type RbacObject, kindOf } from './kinds.js';
import { whyNotDelete, whyNotWrite } from './write-rules.js';
import type { Writer } from './writer.js';

export function saveRbacObject(edits: Edits, writer: Writer, sent: RbacObject, previous?: RbacObject): void {
  const kind = kindOf(sent);
  const object = kind === ClusterRole ? withAggregatedRules(edits, sent as ClusterRole, writer.budget) : sent;
  const refusal = whyNotWrite(writer, edits, object, previous);
  if (refusal) throw refusal;
  edits.put(kind, object);
  if (kind === ClusterRole) reaggregate(edits, writer.budget);
}

export function deleteRbacObject(edits: Edits, writer: Writer, object: RbacObject): void {
  const kind = kindOf(object);
  const refusal = whyNotDelete(writer, object);
  if (refusal) throw refusal;
  edits.delete(kind, object);
  if (kind === ClusterRole) reaggregate(edits);
}
