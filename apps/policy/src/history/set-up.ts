import { RoleBinding, Secret, ServiceAccount } from '@postern/api';
import { type PosternEvent, systemOrigin } from '@postern/contracts';
import { standardBindingOf } from '../defaults/standard-bindings.js';

/** Whether a change is part of what every project gets. The events of the project's creation share its time. */
export function isSetUp({ time, data }: PosternEvent, projectCreatedAt: string | undefined): boolean {
  const { actor, requestId, change, object } = data;
  if (object.kind === RoleBinding.kind)
    return change === 'created' && time === projectCreatedAt && !!standardBindingOf(object as RoleBinding);
  // A request can claim such a name, by impersonation or with a certificate.
  const isByPostern = actor.name.startsWith(systemOrigin('').actor.name) && !requestId;
  return isByPostern && (object.kind === ServiceAccount.kind || object.kind === Secret.kind);
}
