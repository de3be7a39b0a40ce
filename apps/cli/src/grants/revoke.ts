import { ANNOTATIONS, type RoleBinding, type Subject } from '@postern/api';
import { CommandError } from '../command-error.js';
import { note, printJson, print, warn } from '../terminal/print.js';
import {
  describeSubject,
  matchingSubjects,
  readRoleRequest,
  type RoleOptions,
  type RoleRequest,
} from './role-request.js';

export async function revoke(role: string, users: string[], options: RoleOptions): Promise<void> {
  const request = await readRoleRequest(role, users, options);
  const { subjects, bindings, what } = request;
  const report = options.output === 'json' ? note : print;
  const revoked: { binding: string; subjects: Subject[] }[] = [];

  for (const binding of bindings) {
    const named = subjects.filter((subject) => matchingSubjects(subject, binding).length > 0);
    if (named.length === 0) continue;
    await removeFrom(request, binding, named);
    const { name, annotations } = binding.metadata;
    revoked.push({ binding: name, subjects: named });
    report(`Revoked ${what} from ${named.map(describeSubject).join(', ')} (${binding.kind} ${name}).`);
    if (annotations?.[ANNOTATIONS.autoupdate] === 'true')
      warn(
        `the next start restores the default subjects of ${name}, unless it has ${ANNOTATIONS.autoupdate}=false`,
      );
  }
  if (options.output === 'json') printJson({ revoked });

  const untouched = subjects.filter((subject) => !revoked.some((each) => each.subjects.includes(subject)));
  if (untouched.length > 0) {
    const who = untouched.map(describeSubject).join(', ');
    const hint = options.localRole || options.cluster ? '' : ', and a Role of the project needs --local-role';
    throw new CommandError(
      `no binding gives ${what} to ${who}; postern why shows where a right comes from${hint}`,
    );
  }
}

async function removeFrom({ api, kind }: RoleRequest, binding: RoleBinding, named: readonly Subject[]) {
  const removed = named.flatMap((subject) => matchingSubjects(subject, binding));
  const subjects = binding.subjects.filter((subject) => !removed.includes(subject));
  const { name, uid, resourceVersion, annotations } = binding.metadata;
  // A deleted default binding would come back with all its subjects at the next start.
  if (subjects.length > 0 || annotations?.[ANNOTATIONS.autoupdate] !== undefined)
    await api.send('PUT', api.pathOf(kind, name), { ...binding, subjects });
  else await api.send('DELETE', api.pathOf(kind, name), { preconditions: { uid, resourceVersion } });
}
