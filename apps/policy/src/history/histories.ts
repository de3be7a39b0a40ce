import { Injectable } from '@nestjs/common';
import { ChangeHistory, KINDS, type Kind, Namespace, type RecordedChange } from '@postern/api';
import { badRequest, storedKindOf } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { View } from '@postern/event-store';
import { CLUSTER } from '@postern/rbac';
import { Resources } from '@postern/resources';
import { Asker } from '../explanations/asker.js';
import { ANSWER_BYTES, fitting } from '../explanations/fitting.js';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { differencesOf } from './differences.js';
import { PastEvents, type Step } from './past-events.js';

type Spec = ChangeHistory['spec'];

const EVENT_BYTES_PER_ANSWER = 8 * 1024 * 1024;
const DIFFERENCE_BYTES = 32 * 1024;

const IN_PROJECTS = KINDS.filter(({ namespaced, storage }) => namespaced && storage.type === 'log');

/** The object whose history is asked for. That of a project begins with its namespace. */
function objectOf({ project = '', object }: Spec): { kind: Kind; namespace: string; name: string } {
  if (!object) return { kind: Namespace, namespace: CLUSTER, name: project };
  const { group, resource, namespace = CLUSTER, name } = object;
  const named = KINDS.find((kind) => kind.plural === resource && (!group || kind.group === group));
  const kind = named && storedKindOf(named);
  if (kind?.storage.type !== 'log')
    throw badRequest(`Postern keeps no history of ${JSON.stringify(resource)}`);
  if (kind.namespaced && !namespace) throw badRequest(`spec.object.namespace is required for ${resource}`);
  return { kind, namespace: kind.namespaced ? namespace : CLUSTER, name };
}

function recordOf({ time, type, data }: PosternEvent, earlier: PosternEvent | undefined): RecordedChange {
  const { position, change, actor, impersonator, object } = data;
  const { apiVersion, kind, metadata } = object;
  const before = { created: undefined, updated: earlier?.data.object, deleted: object }[change];
  const all = differencesOf(before, change === 'deleted' ? undefined : object);
  const differences = fitting(all, DIFFERENCE_BYTES);
  return {
    resourceVersion: String(position),
    time,
    type,
    change,
    actor: actor.name,
    impersonator: impersonator?.name,
    object: { apiVersion, kind, name: metadata.name, namespace: metadata.namespace },
    differences,
    truncated: differences.length < all.length || undefined,
  };
}

/** Lists the changes of an object or a project. */
@Injectable()
export class Histories {
  constructor(
    private readonly past: PastEvents,
    private readonly view: View,
    policy: CurrentPolicy,
    resources: Resources,
  ) {
    resources.answer(ChangeHistory, async (history, { context }) => ({
      ...history,
      status: await this.list(new Asker(policy.get(), context.user, ChangeHistory), history.spec),
    }));
  }

  private async list(asker: Asker, spec: Spec): Promise<ChangeHistory['status']> {
    const { position } = this.view;
    const { kind, namespace, name } = objectOf(spec);
    const project = kind === Namespace ? name : namespace;
    asker.requireReviewer(project);
    asker.requireReader(kind, name, project);
    const kinds = IN_PROJECTS.filter((inside) => asker.mayList(inside, project)).map((inside) => inside.kind);

    // An earlier project of the same name was someone else's.
    const from = asker.mayReview(CLUSTER)
      ? 0
      : ((await this.past.startOfProject(project, position)) ?? position + 1);
    const range = { from, to: Math.min(position, Number(spec.continue ?? position)), limit: spec.limit + 1 };
    const contents = spec.project ? { project, kinds } : undefined;
    const steps = await this.past.steps({ kind: kind.kind, namespace, name }, range, contents);

    const page = fitting(steps.slice(0, spec.limit), EVENT_BYTES_PER_ANSWER, ({ bytes }) => bytes);
    const changes = fitting(await this.recordsOf(page), ANSWER_BYTES);
    return { changes, continue: steps[changes.length]?.position.toString() };
  }

  private async recordsOf(steps: readonly Step[]): Promise<RecordedChange[]> {
    const events = await this.past.at(steps.flatMap(({ position, previous }) => [position, previous ?? 0]));
    const byPosition = new Map(events.map((event) => [event.data.position, event]));
    return steps.flatMap(({ position, previous }) => {
      const event = byPosition.get(position);
      return event ? recordOf(event, byPosition.get(previous ?? 0)) : [];
    });
  }
}
