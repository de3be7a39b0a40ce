import { Injectable } from '@nestjs/common';
import { kindId, type ApiObject, type Kind } from '@postern/api';
import { revealObjects, type Traced } from '@postern/contracts';
import { Services } from '@postern/runtime';

const NAMES_PER_MESSAGE = 1_000;

/** The gateway's view has no secret fields. Their owner opens them. */
@Injectable()
export class Revealer {
  constructor(private readonly services: Services) {}

  /** Stored objects as they are now, whole and in the same order, without those that have gone meanwhile. */
  async reveal(
    { requestId, position }: Traced,
    kind: Kind,
    objects: readonly ApiObject[],
  ): Promise<ApiObject[]> {
    const { owner } = kind;
    const sealed = objects.filter((object) => object.sealed);
    const opened = new Map<ApiObject, ApiObject | null>();
    while (owner !== 'gateway' && opened.size < sealed.length) {
      const asked = sealed.slice(opened.size, opened.size + NAMES_PER_MESSAGE);
      const names = asked.map(({ metadata: { name, namespace } }) => ({ name, namespace }));
      const reply = await this.services.ask(revealObjects(owner), {
        requestId,
        position,
        kind: kindId(kind),
        names,
      });
      asked
        .slice(0, reply.objects.length)
        .forEach((object, at) => opened.set(object, reply.objects[at] ?? null));
    }
    return objects.flatMap((object) => (object.sealed ? (opened.get(object) ?? []) : object));
  }
}
