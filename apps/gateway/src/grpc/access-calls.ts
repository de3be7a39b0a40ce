import { Injectable } from '@nestjs/common';
import { badRequest, LIMITS, LocalResourceAccessReview, LocalSubjectAccessReview } from '@postern/api';
import { ResourceAccessReview, SelfSubjectAccessReview, SelfSubjectReview } from '@postern/api';
import { SubjectAccessReview, TokenReview, type Kind, type UserInfo } from '@postern/api';
import { namespaceOf, reasonOf, resourcePathOf, type Attributes } from '@postern/rbac';
import { Access } from '../access/access.js';
import type { Caller } from '../authentication/gate.js';
import { attributesOf, targetFor } from '../requests/api-request.js';
import { Dispatcher } from '../requests/dispatcher.js';
import type { Call } from './call.js';
import type { UserMessage } from './messages.js';

type Action = Record<'verb' | 'project' | 'apiGroup' | 'resource' | 'subresource' | 'name' | 'path', string>;

interface Check {
  user: UserMessage | null;
  action: Action | null;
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
  ) {}

  check({ caller }: Call, check: Check) {
    return this.decide(caller, [check])[0] ?? {};
  }

  batchCheck({ caller }: Call, { checks }: { checks: Check[] }) {
    if (checks.length > LIMITS.checksPerBatch)
      throw badRequest(`a batch may have at most ${LIMITS.checksPerBatch} checks`);
    return { results: this.decide(caller, checks) };
  }

  async whoCan({ caller }: Call, { action }: { action: Action | null }) {
    const asked = attributesFrom(action);
    const { verb } = asked;
    const review =
      'path' in asked
        ? { verb, isNonResourceURL: true, path: asked.path }
        : { verb, resourceAPIGroup: asked.group, resource: resourcePathOf(asked), resourceName: asked.name };
    const namespace = namespaceOf(asked) || undefined;
    const kind = namespace ? LocalResourceAccessReview : ResourceAccessReview;
    const { users, groups, evalutionError } = (await this.post(
      caller,
      kind,
      review,
      namespace,
    )) as WhoCanAnswer;
    return { users, groups, evaluationError: evalutionError };
  }

  async reviewToken({ caller }: Call, spec: { token: string; audiences: string[] }) {
    const { status } = (await this.post(caller, TokenReview, { spec })) as TokenReview;
    if (!status?.authenticated) return { authenticated: false };
    return { authenticated: true, user: userMessageOf(status.user), audiences: status.audiences };
  }

  async whoAmI({ caller }: Call) {
    const { status } = (await this.post(caller, SelfSubjectReview, {})) as SelfSubjectReview;
    return { user: userMessageOf(status?.userInfo) };
  }

  /** It never waits, so every answer is from the same state. The right to ask is checked once for each project. */
  private decide(caller: Caller, checks: readonly Check[]) {
    const questions = checks.map(({ user, action }) => ({
      subject: user && userInfoOf(user),
      attributes: attributesFrom(action),
    }));
    const aboutOthers = questions.filter(({ subject }) => subject);
    if (aboutOthers.length < questions.length)
      this.dispatcher.authorize(caller, targetFor(SelfSubjectAccessReview, 'create'));
    if (aboutOthers.length > 0)
      this.authorizeAboutOthers(
        caller,
        new Set(aboutOthers.map(({ attributes }) => namespaceOf(attributes))),
      );

    return questions.map(({ subject, attributes }) => {
      const decision = this.access.decide(subject ?? caller.user, attributes);
      return { allowed: decision.allowed, reason: reasonOf(decision) };
    });
  }

  /** Whoever may not ask about every project may still ask about their own. */
  private authorizeAboutOthers(caller: Caller, namespaces: ReadonlySet<string>): void {
    const everywhere = targetFor(SubjectAccessReview, 'create');
    if (this.access.decide(caller.user, attributesOf(everywhere)).allowed) return;
    const local = targetFor(LocalSubjectAccessReview, 'create');
    for (const namespace of namespaces)
      this.dispatcher.authorize(caller, namespace ? { ...local, namespace } : everywhere);
  }

  private async post(caller: Caller, kind: Kind, body: object, namespace?: string): Promise<object> {
    const request = { ...targetFor(kind, 'create'), namespace, content: () => ({ body }) };
    return (await this.dispatcher.run(caller, request)).body;
  }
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
