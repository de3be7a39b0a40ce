import { Injectable } from '@nestjs/common';
import { alreadyExists, apiVersionOf, applyPatch, badRequest, Identity, invalid } from '@postern/api';
import { invalidValue, notFound, success, User, UserIdentityMapping } from '@postern/api';
import { type ResourceCommand, type ResourceReply } from '@postern/contracts';
import { EventStore, type Change, type ObjectReader } from '@postern/event-store';
import { parseBody, RequestDecider, requirePreconditions, Resources, versioned } from '@postern/resources';
import { groupsIn } from '../groups/memberships.js';
import { type Link, link, unlink } from '../mapping/links.js';
import { isLinked, withoutIdentity } from '../mapping/mapping.js';
import { conferredByUser, subjectsOf } from './conferred.js';
import { Conferring } from './conferring.js';

function linkOf(objects: ObjectReader, name: string): Link | undefined {
  const identity = objects.get(Identity, name);
  const user = identity?.user.name ? objects.get(User, identity.user.name) : undefined;
  return identity && user && isLinked(identity, user) ? { identity, user } : undefined;
}

function requireLink(objects: ObjectReader, name = ''): Link {
  const found = linkOf(objects, name);
  if (!found) throw notFound(UserIdentityMapping, name);
  return found;
}

function mappingOf({ identity, user }: Link): UserIdentityMapping {
  const { name, uid, resourceVersion } = identity.metadata;
  return {
    apiVersion: apiVersionOf(UserIdentityMapping),
    kind: UserIdentityMapping.kind,
    metadata: { name, uid, resourceVersion },
    identity: { name, uid },
    user: { name: user.metadata.name, uid: user.metadata.uid },
  };
}

function sidesOf(objects: ObjectReader, mapping: UserIdentityMapping): Link {
  const identity = objects.get(Identity, mapping.identity.name);
  const user = objects.get(User, mapping.user.name);
  if (identity && user) return { identity, user };
  const side = identity ? 'user' : 'identity';
  throw invalid(UserIdentityMapping, mapping.metadata.name, [
    invalidValue(`${side}.name`, mapping[side].name, `referenced ${side} does not exist`),
  ]);
}

/** Serves UserIdentityMapping, which is not stored: it reads and writes an Identity and its User together. */
@Injectable()
export class UserIdentityMappings {
  constructor(
    private readonly decider: RequestDecider,
    private readonly conferring: Conferring,
    store: EventStore,
    resources: Resources,
  ) {
    const save = (command: ResourceCommand) => this.save(command);
    resources.compute(UserIdentityMapping, {
      get: async ({ name }) => ({
        code: 200,
        body: mappingOf(await store.read((reader) => requireLink(reader, name))),
      }),
      create: save,
      update: save,
      patch: save,
      delete: (command) => this.remove(command),
    });
  }

  private async save(command: ResourceCommand): Promise<ResourceReply> {
    const { result, events } = await this.decider.decide(command, (change) =>
      this.decideSave(command, change),
    );
    const { identity, user, warnings } = result;
    const body = mappingOf({ identity: versioned(identity, events), user });
    return { code: command.verb === 'create' ? 201 : 200, body, warnings };
  }

  private decideSave(command: ResourceCommand, change: Change) {
    const { verb, name, patchType, context } = command;
    const former = verb === 'create' ? undefined : requireLink(change, name);
    const previous = former && mappingOf(former);
    const body = patchType
      ? applyPatch(UserIdentityMapping, previous, patchType, command.body)
      : command.body;
    const { object, warnings } = parseBody(UserIdentityMapping, { ...command, body }, previous);
    const sent = object.metadata.name;

    if (!previous && linkOf(change, sent)) throw alreadyExists(UserIdentityMapping, sent);
    if (previous && sent !== name)
      throw badRequest(`the name of the object (${sent}) does not match the name on the URL (${name ?? ''})`);
    if (previous) requirePreconditions(UserIdentityMapping, previous, object.metadata);
    if (former?.user.metadata.name === object.user.name) return { ...former, warnings };

    const { identity, user } = sidesOf(change, object);
    this.conferring.require(
      change,
      context,
      UserIdentityMapping,
      object,
      subjectsOf(user.metadata.name, groupsIn(change)),
    );
    if (former) this.unlink(command, change, former);
    return { ...link(change, identity, user), warnings };
  }

  private async remove(command: ResourceCommand): Promise<ResourceReply> {
    const { name, preconditions } = command;
    const decision = (change: Change) => {
      const former = requireLink(change, name);
      requirePreconditions(UserIdentityMapping, mappingOf(former), preconditions);
      this.unlink(command, change, former);
      return former.identity.metadata.uid;
    };
    const { result: uid } = await this.decider.decide(command, decision);
    const { group, plural } = UserIdentityMapping;
    return { code: 200, body: success({ name, group, kind: plural, uid }) };
  }

  private unlink({ context }: ResourceCommand, change: Change, former: Link): void {
    const { identity, user } = former;
    const subjects = conferredByUser(withoutIdentity(user, identity), user, groupsIn(change));
    this.conferring.require(change, context, UserIdentityMapping, identity, subjects);
    unlink(change, former);
  }
}
