import { message, type RequestContext } from './message.js';

/** Whether the caller could create the cluster bindings of these subjects, and so may let others act as them. */
export const mayConferSubjects = message<
  { context: RequestContext; subjects: { kind: 'User' | 'Group'; name: string }[] },
  { allowed: true } | { allowed: false; reason: string }
>('policy', 'may-confer-subjects');
