import { Injectable } from '@nestjs/common';
import { badRequest, LocalResourceAccessReview, LocalSubjectAccessReview } from '@postern/api';
import { ResourceAccessReview, SelfSubjectAccessReview, SelfSubjectReview } from '@postern/api';
import { SubjectAccessReview, TokenReview, type Kind, type UserInfo } from '@postern/api';
import { View } from '@postern/event-store';
import { namespaceOf, reasonOf, resourcePathOf, type Attributes } from '@postern/rbac';
import { timeSlices } from '@postern/runtime';
import { Access } from '../access/access.js';
import type { Caller } from '../authentication/gate.js';
import { attributesOf, targetFor } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { Dispatcher } from '../requests/dispatcher.js';
import { decideAll } from './batch.js';
import type { UserMessage } from './messages.js';

type Action = Record<'verb' | 'project' | 'apiGroup' | 'resource' | 'subresource' | 'name' | 'path', string>;

interface Check {
  user: UserMessage | null;
  action: Action | null;
}

interface Question {
  /** Unset for the caller. */
  subject: UserInfo | null;
  attributes: Attributes;
  project: string;
}

interface WhoCanAnswer {
  users: string[];
  groups: string[];
  evalutionError?: string;
}

type ReviewedUser = NonNullable<TokenReview['status']>['user'];

/** postern.v1.AccessService */
@Injectable()
export class AccessCalls {
  constructor(
    private readonly access: Access,
    private readonly dispatcher: Dispatcher,
    private readonly view: View,
  ) {}

  check({ caller }: Call, check: Check) {
    const question = questionFrom(check);
    this.authorizerFor(caller)(question);
    return this.decide(caller, question);
  }

  async batchCheck({ caller, share }: Call, parts: readonly { decode(): { checks: Check[] } }[]) {
    const questions: Question[] = [];
    for (const part of parts) {
      if (timeSlices.isOver()) await timeSlices.next(share);
      questions.push(...part.decode().checks.map(questionFrom));
    }
    const authorize = this.authorizerFor(caller);
    const results = await decideAll(this.view, share, questions, (question) => {
      authorize(question);
      return this.decide(caller, question);
    });
    return { results };
  }

  async whoCan(call: Call, { action }: { action: Action | null }) {
    const asked = attributesFrom(action);
    const { verb } = asked;
    const review =
      'path' in asked
        ? { verb, isNonResourceURL: true, path: asked.path }
        : { verb, resourceAPIGroup: asked.group, resource: resourcePathOf(asked), resourceName: asked.name };
    const namespace = namespaceOf(asked) || undefined;
    const kind = namespace ? LocalResourceAccessReview : ResourceAccessReview;
    const { users, groups, evalutionError } = (await this.post(
      call,
      kind,
      review,
      namespace,
    )) as WhoCanAnswer;
    return { users, groups, evaluationError: evalutionError };
  }

  async reviewToken(call: Call, spec: { token: string; audiences: string[] }) {
    const { status } = (await this.post(call, TokenReview, { spec })) as TokenReview;
    if (!status?.authenticated) return { authenticated: false };
    return { authenticated: true, user: userMessageOf(status.user), audiences: status.audiences };
  }

  async whoAmI(call: Call) {
    const { status } = (await this.post(call, SelfSubjectReview, {})) as SelfSubjectReview;
    return { user: userMessageOf(status?.userInfo) };
  }

  private decide({ user }: Caller, { subject, attributes }: Question) {
    const decision = this.access.decide(subject ?? user, attributes);
    return { allowed: decision.allowed, reason: reasonOf(decision) };
  }

  /** Checks the right to ask, once for each project. */
  private authorizerFor(caller: Caller): (question: Question) => void {
    const everywhere = targetFor(SubjectAccessReview, 'create');
    const authorized = new Set<string | undefined>();
    let mayAskEverywhere: boolean | undefined;
    return ({ subject, project }) => {
      const about = subject ? project : undefined;
      if (authorized.has(about)) return;
      if (!subject) {
        this.dispatcher.authorize(caller, targetFor(SelfSubjectAccessReview, 'create'));
      } else if (!(mayAskEverywhere ??= this.access.decide(caller.user, attributesOf(everywhere)).allowed)) {
        // Whoever may not ask about every project may still ask about their own.
        const local = { ...targetFor(LocalSubjectAccessReview, 'create'), namespace: project };
        this.dispatcher.authorize(caller, project ? local : everywhere);
      }
      authorized.add(about);
    };
  }

  private post(call: Call, kind: Kind, body: object, namespace?: string): Promise<unknown> {
    return this.dispatcher.write(call, {
      ...targetFor(kind, 'create'),
      namespace,
      content: () => ({ body }),
    });
  }
}

function questionFrom({ user, action }: Check): Question {
  const subject = user && userInfoOf(user);
  const attributes = attributesFrom(action);
  return { subject, attributes, project: namespaceOf(attributes) };
}

function attributesFrom(action: Action | null): Attributes {
  if (!action?.verb) throw badRequest('action.verb is required');
  const { verb, project, apiGroup, resource, subresource, name, path } = action;
  if (path) {
    if (project || apiGroup || resource || subresource || name)
      throw badRequest('action.path goes with action.verb alone');
    return { verb, path };
  }
  if (!resource) throw badRequest('action.resource or action.path is required');
  return {
    verb,
    group: apiGroup,
    resource,
    subresource: subresource || undefined,
    name: name || undefined,
    namespace: project || undefined,
  };
}

function userInfoOf({ name, uid, groups, extra }: UserMessage): UserInfo {
  if (!name && groups.length === 0)
    throw badRequest('user needs a name or a group; leave it unset for the caller');
  const facts = Object.entries(extra).map(([key, { values }]) => [key, values] as const);
  return { name, uid, groups, extra: facts.length > 0 ? Object.fromEntries(facts) : undefined };
}

function userMessageOf({ username = '', uid = '', groups = [], extra = {} }: ReviewedUser = {}): UserMessage {
  const facts = Object.entries(extra).map(([key, values]) => [key, { values }] as const);
  return { name: username, uid, groups, extra: Object.fromEntries(facts) };
}
